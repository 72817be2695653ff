"""The sets of faults that an AI language model wrote without sight of the features or the generators."""

from support.independent_tds.firmware_faults import FIRMWARE_FAULTS
from support.independent_tds.further_faults import FURTHER_FAULTS
from support.independent_tds.product_faults import PRODUCT_FAULTS
from support.independent_tds.subtle_faults import SUBTLE_FAULTS
from support.independent_tds.vendor_faults import VENDOR_FAULTS

BLIND_SETS = {
    "further": FURTHER_FAULTS,
    "subtle": SUBTLE_FAULTS,
    "firmware": FIRMWARE_FAULTS,
    "product": PRODUCT_FAULTS,
    "vendor": VENDOR_FAULTS,
}
BLIND_FAULTS = {name: text for faults in BLIND_SETS.values() for name, text in faults.items()}
