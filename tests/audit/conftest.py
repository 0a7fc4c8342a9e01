import pytest

from tests.audit.company import file_run, write_company


@pytest.fixture(scope="session")
def company(tmp_path_factory):
    return write_company(tmp_path_factory.mktemp("audit") / "company")


@pytest.fixture(scope="session")
def folder(company):
    """The company's run folder, which no test may change."""
    return file_run(company, company.with_name("run"))
