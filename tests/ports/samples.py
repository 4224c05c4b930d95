"""Writes one study in each format, with names that are not ASCII: samples.py FOLDER."""

import sys
from pathlib import Path

import pandas as pd
import pyreadstat

folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
study = pd.read_csv(Path(__file__).parents[1] / "data" / "mixed.csv")
study = study.rename(columns={"cured": "guéri", "x1": "âge", "x2": "体重"})
study["z"] = study["z"].map({0: "témoin", 1: "治療"})

study.to_csv(folder / "étude 研究.csv", index=False, lineterminator="\r\n")
study.to_csv(folder / "étude 研究.csv.gz", index=False)
study.to_csv(folder / "étude 研究.txt", index=False, sep=";", decimal=",", encoding="utf-16")
study.to_excel(folder / "étude 研究.xlsx", index=False)
study.to_stata(folder / "étude 研究.dta", write_index=False, version=118)
pyreadstat.write_sav(study, folder / "étude 研究.sav")
