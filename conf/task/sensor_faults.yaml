# Faulty sensors, two of which a controller reads, beside the plant faults that they resemble.
defaults: [standard, _self_]
faults: [evaporator_fouling, expander_efficiency, T_ev_ex_bias, p_cd_ex_gain, T_hf_ex_bias,
         m_wf_gain, W_exp_gain_low]
train: {rows: 50, severities: [0.03]}
test: {rows: 500, severities: [0.01, 0.02, 0.05]}
diagnosers: [twin, z_test, svm, hybrid, lda]
