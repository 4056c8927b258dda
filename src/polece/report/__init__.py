"""From a decision's records to text, tables and figures. Nothing here knows the study."""
