"""What belongs to this paper alone: the workflow's plan and receipts, the audit, and the checks.

It is not part of the wheel, and the library never imports it.
"""
