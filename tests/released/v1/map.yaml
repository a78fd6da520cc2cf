format_version: 1
T_hf_su: TI-101
