Feature: National rules

  Scenario Outline: FC-C needs DRFC first
    Given the section is <state>
    When any source commands FC-C
    Then the command is rejected: operational
    When any source commands DRFC
    Then the section reports <able>, caused by that source
    When any source commands FC-C
    Then the section reports vacant, caused by that source

    Examples:
      | state                | able               |
      | occupied and unable  | occupied and able  |
      | disturbed and unable | disturbed and able |
