"""What the Gherkin means: phrases, scripts, the executor and the judge."""
