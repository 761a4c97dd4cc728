"""The figures and table of Kailasham, Chakrabarti and Prakash, J. Chem. Phys. 149, 094903."""
