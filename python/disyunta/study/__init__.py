"""Studies: problems × settings × seeds, stored in a folder and summed up with statistics."""
