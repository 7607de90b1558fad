"""Rules between parties: contracts, flow standards, bank membership, priority sharing."""
