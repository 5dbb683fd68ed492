"""From movements to energy: collector-shoe loads, the DC flow, storage, the ledger and the tariff."""
