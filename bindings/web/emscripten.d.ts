/** Emscripten writes it. */
declare function createEngine(settings: object): Promise<any>;
