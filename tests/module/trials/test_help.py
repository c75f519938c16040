"""What help() and the API page show of the names in trials."""

import inspect
import re

import pytest

import onlinefwer as of

METHODS = [of.Report.boundary, of.Report.plot, of.Report.to_excel]


@pytest.mark.parametrize("function", [of.monitor, of.boundaries, of.read_results, *METHODS])
def test_a_signature_is_short_enough_to_read(function):
    signature = str(inspect.signature(function))
    assert len(signature) < 250 and "numpy._typing" not in signature


def test_each_column_that_monitor_lists_is_one_that_a_log_can_have():
    listed = inspect.getdoc(of.monitor).partition("with these columns.")[2].partition("design :")[0]
    terms = re.findall(r"^ {4}(?:``)?(\w+)", listed, re.MULTILINE)
    assert terms == ["arm", "date", "event", "information", "z"]
