"""What the stages' settings and steps share: Stage, Step, Section, TableSpec and the offers."""
