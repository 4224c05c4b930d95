// cuBLAS and cuSOLVER on BLAS and LAPACK. Arguments are checked as the real libraries check them,
// scalars are read at the call, and matrices and pointer arrays must lie in device memory.
#include "tests/cuda/emulation/internal.h"

#include <algorithm>
#include <cblas.h>
#include <cusolverDn.h>
#include <lapacke.h>
#include <vector>

struct cublasContext {
    cudaStream_t stream = nullptr;
};

struct cusolverDnContext {
    cudaStream_t stream = nullptr;
};

namespace {

struct matrix_shape {
    int rows, columns, leading;

    matrix_shape(cublasOperation_t operation, int rows_used, int columns_used,
                 int leading_dimension)
        : rows(operation == CUBLAS_OP_N ? rows_used : columns_used),
          columns(operation == CUBLAS_OP_N ? columns_used : rows_used), leading(leading_dimension) {
    }

    bool valid() const {
        return rows >= 0 && columns >= 0 && leading >= std::max(1, rows);
    }

    size_t extent() const {
        return static_cast<size_t>(columns - 1) * leading + rows;
    }

    template <typename Number> Number *on_device(Number *matrix) const {
        if (!is_device_range(matrix, extent() * sizeof(double)))
            device_fault("a matrix does not lie in device memory");
        return matrix;
    }
};

template <typename Pointer> const Pointer *device_array(const Pointer *array, int count) {
    if (!is_device_range(array, count * sizeof(Pointer)))
        device_fault("an array of pointers or infos does not lie in device memory");
    return array;
}

void check_apart(double *const *outputs, int count, const matrix_shape &shape) {
    std::vector<double *> sorted(device_array(outputs, count), outputs + count);
    std::sort(sorted.begin(), sorted.end());
    for (int i = 1; i < count; i++)
        if (sorted[i - 1] + shape.extent() > sorted[i])
            device_fault("the outputs of a batch overlap");
}

CBLAS_TRANSPOSE transposed(cublasOperation_t operation) {
    return operation == CUBLAS_OP_N ? CblasNoTrans : CblasTrans;
}

CBLAS_UPLO triangle(cublasFillMode_t mode) {
    return mode == CUBLAS_FILL_MODE_LOWER ? CblasLower : CblasUpper;
}

cublasStatus_t submit(cublasHandle_t handle, bool valid, std::function<void()> work) {
    if (call_fails())
        return CUBLAS_STATUS_EXECUTION_FAILED;
    if (!valid)
        return CUBLAS_STATUS_INVALID_VALUE;
    enqueue(handle->stream, std::move(work));
    return CUBLAS_STATUS_SUCCESS;
}

struct product {
    cublasOperation_t transa, transb;
    int k;
    double alpha, beta;
    matrix_shape a, b, c;

    bool valid() const {
        return a.valid() && b.valid() && c.valid();
    }

    void run(const double *left, const double *right, double *result) const {
        cblas_dgemm(CblasColMajor, transposed(transa), transposed(transb), c.rows, c.columns, k,
                    alpha, a.on_device(left), a.leading, b.on_device(right), b.leading, beta,
                    c.on_device(result), c.leading);
    }
};

template <typename Context> bool create(Context **handle) {
    if (call_fails())
        return false;
    *handle = new Context;
    emulation.live_objects++;
    return true;
}

} // namespace

const char *cublasGetStatusString(cublasStatus_t status) {
    return status == CUBLAS_STATUS_INVALID_VALUE ? "an unsupported value or parameter"
                                                 : "injected failure";
}

cublasStatus_t cublasCreate(cublasHandle_t *handle) {
    return create(handle) ? CUBLAS_STATUS_SUCCESS : CUBLAS_STATUS_EXECUTION_FAILED;
}

cublasStatus_t cublasDestroy(cublasHandle_t handle) {
    delete handle;
    emulation.live_objects--;
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t stream) {
    handle->stream = stream;
    return call_fails() ? CUBLAS_STATUS_EXECUTION_FAILED : CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDgemm(cublasHandle_t handle, cublasOperation_t transa,
                           cublasOperation_t transb, int m, int n, int k, const double *alpha,
                           const double *a, int lda, const double *b, int ldb, const double *beta,
                           double *c, int ldc) {
    const product call{transa,
                       transb,
                       k,
                       *alpha,
                       *beta,
                       {transa, m, k, lda},
                       {transb, k, n, ldb},
                       {CUBLAS_OP_N, m, n, ldc}};
    return submit(handle, call.valid(), [=] { call.run(a, b, c); });
}

cublasStatus_t cublasDgemmBatched(cublasHandle_t handle, cublasOperation_t transa,
                                  cublasOperation_t transb, int m, int n, int k,
                                  const double *alpha, const double *const a[], int lda,
                                  const double *const b[], int ldb, const double *beta,
                                  double *const c[], int ldc, int count) {
    const product call{transa,
                       transb,
                       k,
                       *alpha,
                       *beta,
                       {transa, m, k, lda},
                       {transb, k, n, ldb},
                       {CUBLAS_OP_N, m, n, ldc}};
    return submit(handle, call.valid() && count >= 0, [=] {
        check_apart(c, count, call.c);
        for (int i = 0; i < count; i++)
            call.run(device_array(a, count)[i], device_array(b, count)[i], c[i]);
    });
}

cublasStatus_t cublasDsyrk(cublasHandle_t handle, cublasFillMode_t uplo, cublasOperation_t trans,
                           int n, int k, const double *alpha, const double *a, int lda,
                           const double *beta, double *c, int ldc) {
    const matrix_shape input(trans, n, k, lda), output(CUBLAS_OP_N, n, n, ldc);
    return submit(handle, input.valid() && output.valid(), [=, scale = *alpha, kept = *beta] {
        cblas_dsyrk(CblasColMajor, triangle(uplo), transposed(trans), n, k, scale,
                    input.on_device(a), lda, kept, output.on_device(c), ldc);
    });
}

cublasStatus_t cublasDtrsmBatched(cublasHandle_t handle, cublasSideMode_t side,
                                  cublasFillMode_t uplo, cublasOperation_t trans,
                                  cublasDiagType_t diag, int m, int n, const double *alpha,
                                  const double *const a[], int lda, double *const b[], int ldb,
                                  int count) {
    const int order = side == CUBLAS_SIDE_LEFT ? m : n;
    const matrix_shape factor(CUBLAS_OP_N, order, order, lda), sides(CUBLAS_OP_N, m, n, ldb);
    return submit(handle, factor.valid() && sides.valid() && count >= 0, [=, scale = *alpha] {
        check_apart(b, count, sides);
        for (int i = 0; i < count; i++)
            cblas_dtrsm(
                CblasColMajor, side == CUBLAS_SIDE_LEFT ? CblasLeft : CblasRight, triangle(uplo),
                transposed(trans), diag == CUBLAS_DIAG_UNIT ? CblasUnit : CblasNonUnit, m, n, scale,
                factor.on_device(device_array(a, count)[i]), lda, sides.on_device(b[i]), ldb);
    });
}

cusolverStatus_t cusolverDnCreate(cusolverDnHandle_t *handle) {
    return create(handle) ? CUSOLVER_STATUS_SUCCESS : CUSOLVER_STATUS_EXECUTION_FAILED;
}

cusolverStatus_t cusolverDnDestroy(cusolverDnHandle_t handle) {
    delete handle;
    emulation.live_objects--;
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnSetStream(cusolverDnHandle_t handle, cudaStream_t stream) {
    handle->stream = stream;
    return call_fails() ? CUSOLVER_STATUS_EXECUTION_FAILED : CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnDpotrfBatched(cusolverDnHandle_t handle, cublasFillMode_t uplo, int n,
                                         double *a[], int lda, int *info, int count) {
    const matrix_shape shape(CUBLAS_OP_N, n, n, lda);
    const bool lower = uplo == CUBLAS_FILL_MODE_LOWER;
    if (call_fails())
        return CUSOLVER_STATUS_EXECUTION_FAILED;
    if (!shape.valid() || count < 1)
        return CUSOLVER_STATUS_INVALID_VALUE;
    emulation.factorisations += count;
    enqueue(handle->stream, [=] {
        check_apart(a, count, shape);
        device_array(info, count);
        for (int i = 0; i < count; i++) {
            info[i] = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, lower ? 'L' : 'U', n,
                                          shape.on_device(a[i]), lda);
            // The real one uses the other triangle as workspace.
            for (int j = 0; j < n; j++)
                for (int k = 0; k < j; k++)
                    a[i][lower ? j * lda + k : k * lda + j] = __builtin_nan("");
        }
        info[0] = emulation.injected_info ? emulation.injected_info : info[0];
    });
    return CUSOLVER_STATUS_SUCCESS;
}
