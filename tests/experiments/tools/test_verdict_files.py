"""Files of verdicts on labelled rows, as other programs save them."""

import pandas as pd
import pytest

from experiments.tools.score.labelled import row_verdicts
from experiments.tools.score.reading import read_rows
from orcsim import InputError

LABELS = pd.Series(["healthy", "pump_wear", "healthy"])


@pytest.mark.parametrize(
    "content",
    [
        "verdict\nhealthy\npump_wear\nhealthy\n",
        '"verdict"\n"healthy"\n"pump_wear"\n"healthy"\n',
        '"","row","verdict"\n"1",3,"healthy"\n"2",1,"healthy"\n"3",2,"pump_wear"\n',
        "\ufeffRow;Verdict\r\n2;pump_wear\r\n1;healthy\r\n3;healthy\r\n;\r\n",
        "row,verdict\n1.0e+00,healthy  \n2.0e+00,pump_wear\n3.0e+00,healthy  \n",
    ],
    ids=["one column", "R, one column", "R", "Excel", "MATLAB"],
)
def test_verdicts_are_read_in_the_order_of_the_rows(tmp_path, content):
    (path := tmp_path / "mine.csv").write_bytes(content.encode())
    assert list(row_verdicts(read_rows(path), LABELS)) == list(LABELS)


def test_an_unknown_row_is_named_though_it_looks_like_a_loggers_code(tmp_path):
    (path := tmp_path / "mine.csv").write_text("row,verdict\n1,healthy\n9999,healthy\n3,healthy\n")
    with pytest.raises(InputError, match=r"1 unknown \(row 9999\); 1 missing \(row 2\)"):
        row_verdicts(read_rows(path), LABELS)
