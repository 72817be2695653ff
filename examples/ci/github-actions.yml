# Save as .github/workflows/tds-conformance.yml, beside a profile whose bench.link is "stdio".
# Set the repository variable TDS_CONFORMANCE to what pip should install: a wheel, or git+URL@TAG.
name: TDS conformance
on: [push, pull_request]
permissions:
  contents: read

jobs:
  conformance:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install the suite
        run: pip install "$TDS_CONFORMANCE"
        env:
          TDS_CONFORMANCE: ${{ vars.TDS_CONFORMANCE }}
      # Build your TDS here.
      - name: Run the suite
        run: tds-conformance run --profile tds.toml --thorough --deviations deviations.toml --out evidence
      - name: Show the summary on the job's page
        if: always() && hashFiles('evidence/summary.md') != ''
        run: cat evidence/summary.md >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v6
        if: always()
        with:
          name: tds-evidence
          path: evidence
