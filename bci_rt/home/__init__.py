"""`bci-rt home`: a carer's face on the console's parts, which begins and keeps going by itself."""
