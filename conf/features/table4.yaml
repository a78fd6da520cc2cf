# Hernández et al., Table 4.
_target_: fdd.features.Columns
columns: [T_hf_su, m_cf, m_hf, T_ev_su, p_ev_su, T_ev_ex, p_ev_ex, T_cd_su, p_cd_su, T_cd_ex, p_cd_ex,
          W_exp, W_pp, eta_orc, Q_cd, Q_ev, m_wf]
