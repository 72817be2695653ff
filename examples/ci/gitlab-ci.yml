# Add to .gitlab-ci.yml, beside a profile whose bench.link is "stdio".
# Set the CI/CD variable TDS_CONFORMANCE to what pip should install: a wheel, or git+URL@TAG.
tds-conformance:
  image: python:3.11
  timeout: 20 minutes
  script:
    - pip install "$TDS_CONFORMANCE"
    # Build your TDS here.
    - tds-conformance run --profile tds.toml --thorough --deviations deviations.toml --out evidence
  artifacts:
    when: always
    expose_as: TDS evidence
    paths: [evidence/]
    reports:
      junit: evidence/junit.xml
