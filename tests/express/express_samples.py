"""Small schemas and files for the tests of compiled rules."""

from collections import defaultdict


def step_text(data, schema="PROBES"):
    return (
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','2024-01-01T00:00:00',(''),(''),'','','');\n"
        f"FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{data.strip()}\nENDSEC;\nEND-ISO-10303-21;\n"
    )


def subjects(model):
    """For each compiled rule that fires, without `express.`, its subjects. None stands for the file."""
    found = defaultdict(list)
    for finding in model.findings:
        if finding.rule.startswith("express."):
            found[finding.rule.removeprefix("express.")].append(finding.instance)
    return {rule: sorted(ids) for rule, ids in found.items()}
