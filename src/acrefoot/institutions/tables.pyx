"""The tables of the institutions."""

import numpy as np

from ..infrastructure.tables import ROWS as BELOW

cdef double row[1024]  # as large as any row

#: The NumPy type of each table's rows.
ROWS = BELOW | {
    "standards": np.asarray(<Standard[:1]> <void*> row).dtype,
    "delta_rules": np.asarray(<DeltaRules[:1]> <void*> row).dtype,
    "parties": np.asarray(<Party[:1]> <void*> row).dtype,
    "contracts": np.asarray(<Contract[:1]> <void*> row).dtype,
    "accounts": np.asarray(<Account[:1]> <void*> row).dtype,
    "banks": np.asarray(<Bank[:1]> <void*> row).dtype,
    "stakes": np.asarray(<Stake[:1]> <void*> row).dtype,
    "swaps": np.asarray(<Swap[:1]> <void*> row).dtype,
    "sales": np.asarray(<Sale[:1]> <void*> row).dtype,
    "routes": np.asarray(<Route[:1]> <void*> row).dtype,
    "edges": np.asarray(<Edge[:1]> <void*> row).dtype,
    "calls": np.asarray(<Call[:1]> <void*> row).dtype,
    "delta_rules_state": np.asarray(<DeltaRulesState[:1]> <void*> row).dtype,
    "contract_state": np.asarray(<ContractState[:1]> <void*> row).dtype,
    "pool_state": np.asarray(<PoolState[:1]> <void*> row).dtype,
    "account_state": np.asarray(<AccountState[:1]> <void*> row).dtype,
    "bank_state": np.asarray(<BankState[:1]> <void*> row).dtype,
    "stake_state": np.asarray(<StakeState[:1]> <void*> row).dtype,
    "swap_state": np.asarray(<SwapState[:1]> <void*> row).dtype,
    "right_state": np.asarray(<RightState[:1]> <void*> row).dtype,
    "claims": np.asarray(<Claim[:1]> <void*> row).dtype,
    "junctions": np.asarray(<Junction[:1]> <void*> row).dtype,
    "rights": np.asarray(<Right[:1]> <void*> row).dtype,
    "local_rights": np.asarray(<LocalRight[:1]> <void*> row).dtype,
    "diversions": np.asarray(<Diversion[:1]> <void*> row).dtype,
    "stretches": np.asarray(<Stretch[:1]> <void*> row).dtype,
    "deals": np.asarray(<Deal[:1]> <void*> row).dtype,
    "draws": np.asarray(<Draw[:1]> <void*> row).dtype,
    "duties": np.asarray(<Duty[:1]> <void*> row).dtype,
}


cdef class InstitutionTables(InfrastructureTables):
    pass
