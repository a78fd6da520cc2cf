# Written by test_public_api.py. Entries are only ever added.
orcsim: [InputError, Plant, PlantModel, design_plant, load_plant, simulate, solve]
orcsim.Plant.load: [0 group, 1 source]
orcsim.Plant.parse: [0 data, 1 origin=]
orcsim.Plant.save: [0 path, comments=, overwrite=]
orcsim.Plant has: [exchangers, load, max_pressure, nominal_conditions, parse, save, sensors, stations,
  streams]
orcsim.PlantModel: [0 plant, 1 properties=]
orcsim.PlantModel.cost: [0 health, 1 conditions=]
orcsim.PlantModel.distinguishable_faults: [0 sensors=]
orcsim.PlantModel has: [conditions, cost, distinguishable_faults, faults, parameters, plant, properties]
orcsim.design_plant: [0 fluid, 1 source=, 2 sink=, 3 power=, electric_power=, heat_input=, evaporating_pressure=,
  evaporator_pinch=, condenser_pinch=, source_flow=, sink_flow=, source_outlet=, sink_outlet=, source_fluid=,
  sink_fluid=, source_pressure=, sink_pressure=, source_quality=, superheat=, subcooling=, expander=,
  speed=, expander_efficiency=, generator_efficiency=, fan_power=, pump_efficiency=, recuperator=]
orcsim.load_plant: [0 source]
orcsim.simulate: [0 plant, 1 faults=, 2 severities=, 3 rows=, 4 seed=, conditions=, instruments=,
  calculated=, properties=]
orcsim.solve: [0 plant, 1 conditions=, 2 faults=, 3 properties=]
orcsim.faults: [FAULTS, Fault]
orcsim.faults.Fault: [0 component, 1 parameter, 2 description, 3 sign=]
orcsim.faults.Fault has: [component, description, parameter, sign]
fdd: [Declined, InputError, Log, read_log]
fdd.Log: [0 table, 1 units, 2 notes]
fdd.Log has: [notes, table, units]
fdd.read_log: [0 paths, '**options']
fdd.causal: [ChainsDisagree, InterventionFinder, Mechanism]
fdd.causal.InterventionFinder: [0 conditions=, 1 inputs=, 2 random_state=, method=, required_edges=,
  forbidden_edges=, target_odds=, fdr=, chains=, iterations=, edge_prior=, target_prior=, components=,
  layout=]
fdd.causal.InterventionFinder.fit: [0 regular, 1 faulty]
fdd.causal.InterventionFinder has: [chains, components, conditions, edge_prior, fdr, fit, forbidden_edges,
  inputs, iterations, layout, method, random_state, required_edges, target_odds, target_prior]
fdd.causal.Mechanism: [0 indicator, 1 parents=]
fdd.causal.Mechanism has: [indicator, parents]
fdd.causal.pipeline: [Clusters, best_quartile_counts, cluster_conditions, correlation_filter, daily_means,
  drop_outliers, drop_shutdowns, standardise]
fdd.causal.pipeline.Clusters: [0 labels, 1 scores, 2 elbow, 3 chosen]
fdd.causal.pipeline.best_quartile_counts: [0 power, 1 clusters]
fdd.causal.pipeline.cluster_conditions: [0 table, 1 conditions, 2 most=, 3 random_state=]
fdd.causal.pipeline.correlation_filter: [0 regular, 1 limit=]
fdd.causal.pipeline.daily_means: [0 table]
fdd.causal.pipeline.drop_outliers: [0 table, 1 fence=, 2 window=]
fdd.causal.pipeline.drop_shutdowns: [0 table, 1 power, 2 share=]
fdd.causal.pipeline.standardise: [0 table]
fdd.diagnosers: [SVM, Clustering, Cusum, Dynamic, Hybrid, LargestShift, Majority, OneClassSVMs, PCAMonitor,
  ReliefSVM, SelfTraining, Twin, ZTest]
fdd.diagnosers.SVM: [0 C=, 1 gamma=, kernel=, folds=, search_rows=, max_rows=, random_state=]
fdd.diagnosers.SVM.fit: [0 X, 1 y, 2 groups=]
fdd.diagnosers.SVM.predict: [0 X]
fdd.diagnosers.SVM has: [C, fit, folds, gamma, kernel, max_rows, predict, random_state, search_rows]
fdd.diagnosers.Clustering: [0 conditions=, max_clusters=, max_rows=, healthy_label=, random_state=]
fdd.diagnosers.Clustering.fit: [0 X, 1 y=]
fdd.diagnosers.Clustering.predict: [0 X]
fdd.diagnosers.Clustering has: [conditions, fit, healthy_label, max_clusters, max_rows, predict, random_state]
fdd.diagnosers.Cusum: [0 conditions=, plant_model=, faults=, signatures=, healthy_label=, false_alarm_rate=]
fdd.diagnosers.Cusum.fit: [0 X, 1 y=]
fdd.diagnosers.Cusum.predict: [0 X]
fdd.diagnosers.Cusum has: [conditions, false_alarm_rate, faults, fit, healthy_label, plant_model,
  predict, signatures]
fdd.diagnosers.Dynamic: [0 lengths=, false_alarm_rate=, trees=, max_rows=, healthy_label=, random_state=]
fdd.diagnosers.Dynamic.fit: [0 X, 1 y]
fdd.diagnosers.Dynamic.predict: [0 X]
fdd.diagnosers.Dynamic has: [false_alarm_rate, fit, healthy_label, lengths, max_rows, predict, random_state,
  trees]
fdd.diagnosers.Hybrid: [0 conditions=, plant_model=, healthy_label=, margin=, classifier=, random_state=]
fdd.diagnosers.Hybrid.fit: [0 X, 1 y]
fdd.diagnosers.Hybrid.predict: [0 X]
fdd.diagnosers.Hybrid has: [classifier, conditions, fit, healthy_label, margin, plant_model, predict,
  predict_proba, random_state]
fdd.diagnosers.LargestShift: [0 conditions=, residuals=, limit=]
fdd.diagnosers.LargestShift.fit: [0 regular, 1 faulty]
fdd.diagnosers.LargestShift has: [conditions, fit, limit, residuals]
fdd.diagnosers.Majority: [0 healthy_label=]
fdd.diagnosers.Majority.fit: [0 X, 1 y]
fdd.diagnosers.Majority.predict: [0 X]
fdd.diagnosers.Majority has: [fit, healthy_label, predict]
fdd.diagnosers.OneClassSVMs: [0 rejection_rate=, max_rows=, random_state=]
fdd.diagnosers.OneClassSVMs.fit: [0 X, 1 y]
fdd.diagnosers.OneClassSVMs.predict: [0 X]
fdd.diagnosers.OneClassSVMs has: [fit, max_rows, predict, random_state, rejection_rate]
fdd.diagnosers.PCAMonitor: [0 components=, healthy_label=, false_alarm_rate=]
fdd.diagnosers.PCAMonitor.fit: [0 X, 1 y=]
fdd.diagnosers.PCAMonitor.predict: [0 X]
fdd.diagnosers.PCAMonitor.statistics: [0 X]
fdd.diagnosers.PCAMonitor has: [components, false_alarm_rate, fit, healthy_label, predict, statistics]
fdd.diagnosers.ReliefSVM: [0 k=, 1 C=, 2 gamma=, kernel=, neighbours=, relief_rows=, folds=, search_rows=,
  max_rows=, random_state=]
fdd.diagnosers.ReliefSVM.fit: [0 X, 1 y, 2 groups=]
fdd.diagnosers.ReliefSVM.predict: [0 X]
fdd.diagnosers.ReliefSVM has: [C, fit, folds, gamma, kernel, max_rows, predict, random_state, search_rows]
fdd.diagnosers.SelfTraining: [0 classifier=, rounds=]
fdd.diagnosers.SelfTraining.fit: [0 X, 1 y, 2 unlabelled=]
fdd.diagnosers.SelfTraining.predict: [0 X]
fdd.diagnosers.SelfTraining has: [classifier, fit, predict, rounds]
fdd.diagnosers.Twin: [0 plant_model=, 1 faults=, 2 conditions=, sensors=, parameters=, healthy_label=,
  false_alarm_rate=, drift=, tolerance=, confidence=, priors=, random_state=]
fdd.diagnosers.Twin.diagnose: [0 X]
fdd.diagnosers.Twin.fit: [0 X, 1 y=]
fdd.diagnosers.Twin.predict: [0 X]
fdd.diagnosers.Twin.predict_proba: [0 X]
fdd.diagnosers.Twin.score: [0 X, 1 y, 2 sample_weight=]
fdd.diagnosers.Twin has: [conditions, confidence, diagnose, drift, false_alarm_rate, faults, fit,
  healthy_label, parameters, plant_model, predict, predict_proba, priors, random_state, score, sensors,
  tolerance]
fdd.diagnosers.ZTest: [0 conditions=, plant_model=, faults=, signatures=, healthy_label=, false_alarm_rate=]
fdd.diagnosers.ZTest.fit: [0 X, 1 y=]
fdd.diagnosers.ZTest.predict: [0 X]
fdd.diagnosers.ZTest has: [conditions, false_alarm_rate, faults, fit, healthy_label, plant_model,
  predict, signatures]
fdd.features: [Columns, Identified, MutualInformationTop, Observer, Parity, PrincipalComponents, ReliefTop,
  Residuals, Union, Windows]
fdd.features.Columns: [0 columns=]
fdd.features.Columns.fit: [0 X, 1 y=]
fdd.features.Columns.get_feature_names_out: [0 input_features=]
fdd.features.Columns.transform: [0 X]
fdd.features.Columns has: [columns, fit, get_feature_names_out, transform]
fdd.features.Identified: [0 plant_model=, 1 faults=, 2 conditions=, sensors=, parameters=, healthy_label=,
  drift=]
fdd.features.Identified.fit: [0 X, 1 y=]
fdd.features.Identified.get_feature_names_out: [0 input_features=]
fdd.features.Identified.transform: [0 X]
fdd.features.Identified has: [conditions, drift, faults, fit, get_feature_names_out, healthy_label,
  parameters, plant_model, sensors, transform]
fdd.features.MutualInformationTop: [0 k=, max_rows=, random_state=]
fdd.features.MutualInformationTop.fit: [0 X, 1 y]
fdd.features.MutualInformationTop.get_feature_names_out: [0 input_features=]
fdd.features.MutualInformationTop.transform: [0 X]
fdd.features.MutualInformationTop has: [fit, get_feature_names_out, k, max_rows, random_state, transform]
fdd.features.Observer: [0 lags=, healthy_label=]
fdd.features.Observer.fit: [0 X, 1 y=]
fdd.features.Observer.get_feature_names_out: [0 input_features=]
fdd.features.Observer.transform: [0 X]
fdd.features.Observer has: [fit, get_feature_names_out, healthy_label, lags, transform]
fdd.features.Parity: [0 healthy_label=]
fdd.features.Parity.fit: [0 X, 1 y=]
fdd.features.Parity.get_feature_names_out: [0 input_features=]
fdd.features.Parity.transform: [0 X]
fdd.features.Parity has: [fit, get_feature_names_out, healthy_label, transform]
fdd.features.PrincipalComponents: [0 k=]
fdd.features.PrincipalComponents.fit: [0 X, 1 y=]
fdd.features.PrincipalComponents.get_feature_names_out: [0 input_features=]
fdd.features.PrincipalComponents.transform: [0 X]
fdd.features.PrincipalComponents has: [fit, get_feature_names_out, k, transform]
fdd.features.ReliefTop: [0 k=, neighbours=, max_rows=, random_state=]
fdd.features.ReliefTop.fit: [0 X, 1 y]
fdd.features.ReliefTop.get_feature_names_out: [0 input_features=]
fdd.features.ReliefTop.transform: [0 X]
fdd.features.ReliefTop has: [fit, get_feature_names_out, k, max_rows, neighbours, random_state, transform]
fdd.features.Residuals: [0 conditions=, plant_model=, healthy_label=]
fdd.features.Residuals.fit: [0 X, 1 y=]
fdd.features.Residuals.get_feature_names_out: [0 input_features=]
fdd.features.Residuals.transform: [0 X]
fdd.features.Residuals has: [conditions, fit, get_feature_names_out, healthy_label, plant_model, transform]
fdd.features.Union: [0 parts]
fdd.features.Union.fit: [0 X, 1 y=]
fdd.features.Union.get_feature_names_out: [0 input_features=]
fdd.features.Union.transform: [0 X]
fdd.features.Union has: [fit, get_feature_names_out, parts, transform]
fdd.features.Windows: [0 lengths=, 1 statistics=, of=, healthy_label=]
fdd.features.Windows.fit: [0 X, 1 y=]
fdd.features.Windows.get_feature_names_out: [0 input_features=]
fdd.features.Windows.transform: [0 X]
fdd.features.Windows has: [fit, get_feature_names_out, healthy_label, lengths, of, statistics, transform]
fdd.health: [HealthTracker]
fdd.health.HealthTracker: [0 plant_model, 1 faults, 2 conditions, sensors=, parameters=, power=, wander=,
  events_a_year=, forecast_severity=, random_state=]
fdd.health.HealthTracker.fit: [0 log, 1 healthy_until=]
fdd.health.HealthTracker.forecast: [severity=, loss=]
fdd.health.HealthTracker has: [conditions, events_a_year, faults, fit, forecast, forecast_severity,
  parameters, plant_model, power, random_state, sensors, wander]
fdd.logs.table: [Table, find_column, read_table]
fdd.logs.table.Table: [0 rows, 1 notes, 2 units=, 3 damaged_lines=]
fdd.logs.table.Table has: [damaged_lines, notes, rows, units]
fdd.logs.table.find_column: [0 name, 1 columns, 2 purpose]
fdd.logs.table.read_table: [0 path, 1 text=, '**options']
fdd.monitor: [Findings, Period, examine]
fdd.monitor.Findings: [0 power, 1 conditions, 2 cleaned, 3 expected, 4 healthy, 5 judged, 6 in_question,
  7 limits, 8 periods, 9 unjudged, 10 is_brief, 11 hints, 12 proposals, 13 notes, 14 modes=, 15 levels=,
  16 events=, 17 trends=, 18 losses=, 19 at_limit=, 20 derated=, 21 power_limit=, 22 context=, 23
    confounded=, 24 course=, 25 power_error=, 26 doubted=, 27 unrepaired=]
fdd.monitor.Findings has: [at_limit, cleaned, condition_columns, conditions, confounded, context,
  course, derated, doubted, events, expected, healthy, hints, in_question, is_brief, judged, judged_share,
  levels, limits, losses, main, modes, notes, periods, power, power_error, power_limit, proposals,
  trends, unjudged, unrepaired]
fdd.monitor.Period: [0 start, 1 end, 2 ongoing, 3 suspects, 4 edges, 5 shortfall, 6 rows, 7 kind=]
fdd.monitor.Period has: [edges, end, kind, ongoing, rows, shortfall, start, suspects]
fdd.monitor.examine: [0 log, power=, conditions=, healthy=, faulty=, ignore=, threshold=, seed=]
fdd.reliability: [Analysis, Diagnosis, FaultTree, LifeData, Limits, TooLarge, Weibull, WeibullFit,
  fault_priors, fit_weibull, load_tree, network_text, read_life_data]
fdd.reliability.Analysis: [0 tree, 1 evidence=, diagnosis=, engine=, limits=]
fdd.reliability.Analysis.cut_sets: [0 max_order=, 1 most=]
fdd.reliability.Analysis.posteriors: [0 events=]
fdd.reliability.Analysis.sensitivity: [0 events=]
fdd.reliability.Analysis has: [cut_sets, engine, explanation, importances, inspection_list, posteriors,
  prior_top_probability, sensitivity, top_probability, warnings]
fdd.reliability.Diagnosis: [0 probabilities, 1 priors]
fdd.reliability.Diagnosis.classes_in: [0 tree]
fdd.reliability.Diagnosis.ratios: [0 tree]
fdd.reliability.Diagnosis.read: [0 path]
fdd.reliability.Diagnosis has: [classes_in, priors, probabilities, ratios, read]
fdd.reliability.FaultTree: [0 events, 1 top=, 2 name=, 3 notes=, 4 sources=]
fdd.reliability.FaultTree.ancestry: [0 names]
fdd.reliability.FaultTree.event: [0 name, 1 purpose=]
fdd.reliability.FaultTree.with_events: [0 events]
fdd.reliability.FaultTree has: [ancestry, basic_events, event, gates, unquantified, with_events]
fdd.reliability.LifeData: [0 time, 1 failed=, 2 count=, 3 unit=, 4 notes=, after=]
fdd.reliability.LifeData.plotting_positions: [0 each_unit=]
fdd.reliability.LifeData has: [failures, in_hours, inexact_failures, plotting_positions, units]
fdd.reliability.Limits: [0 seconds=, 1 gigabytes=]
fdd.reliability.Limits has: [gigabytes, seconds]
fdd.reliability.Weibull: [0 shape, 1 scale]
fdd.reliability.Weibull.cumulative_hazard: [0 time]
fdd.reliability.Weibull.density: [0 time]
fdd.reliability.Weibull.hazard: [0 time]
fdd.reliability.Weibull.probability: [0 time, 1 age=]
fdd.reliability.Weibull.quantile: [0 share]
fdd.reliability.Weibull has: [b10, cumulative_hazard, density, hazard, median, mttf, probability,
  quantile, scale, shape]
fdd.reliability.WeibullFit: [0 law, 1 method, 2 data, 3 confidence, 4 r_squared, 5 log_likelihood]
fdd.reliability.WeibullFit.chi_square: [0 intervals=]
fdd.reliability.WeibullFit.probability_interval: [0 time]
fdd.reliability.WeibullFit has: [chi_square, confidence, data, intervals, law, log_likelihood, method,
  probability_interval, r_squared, scale, shape]
fdd.reliability.fault_priors: [0 tree, 1 faults]
fdd.reliability.fit_weibull: [0 data, 1 method=, 2 confidence=]
fdd.reliability.load_tree: ['*sources', top=, mission_time=, maintenance=, operating_hours=, columns=,
  duration_unit=, failed_when=, as_of=, '**reader']
fdd.reliability.network_text: [0 tree, 1 kind=]
fdd.reliability.read_life_data: [0 path, 1 columns=, failed_when=, as_of=, '**reading']
experiments: [Diagnosis, Reproduction, Result, Study, calibrate, compare, diagnose, faults, inspect,
  predict, reproduce, run, score, sensors, simulate, speed, tree, weibull]
experiments.Diagnosis: [page, table, config=, content=, notes=, tables=, texts=, inputs=, runs=, periods,
  suspects, levels=, alarm=, health=]
experiments.Diagnosis.save: [0 out]
experiments.Diagnosis.track: [0 experiment=]
experiments.Diagnosis has: [alarm, answer, config, content, figures, health, inputs, levels, notes,
  page, periods, runs, save, suspects, table, tables, texts, to_dict, track]
experiments.Reproduction: [page, table, config=, content=, notes=, tables=, texts=, inputs=, runs=,
  claims, papers=, failed=]
experiments.Reproduction.save: [0 out]
experiments.Reproduction.track: [0 experiment=]
experiments.Reproduction has: [answer, claims, config, content, failed, figures, inputs, notes, page,
  papers, runs, save, table, tables, texts, to_dict, track]
experiments.Result: [page, table, config=, content=, notes=, tables=, texts=, inputs=, runs=]
experiments.Result.save: [0 out]
experiments.Result.track: [0 experiment=]
experiments.Result has: [answer, config, content, figures, inputs, notes, page, runs, save, table,
  tables, texts, to_dict, track]
experiments.Study: [page, table, config=, content=, notes=, tables=, texts=, inputs=, runs=, verdicts,
  models=, training=]
experiments.Study.save: [0 out]
experiments.Study.track: [0 experiment=]
experiments.Study has: [answer, config, content, figures, inputs, leaderboard, models, notes, page,
  predictions, runs, save, table, tables, texts, to_dict, track, training, verdicts]
experiments.calibrate: [0 data, plant=, fit=, fluid=, expander=, columns=, contiguous=, seed=, progress=,
  '**reading']
experiments.compare: [0 folders]
experiments.diagnose: [0 logs, power=, conditions=, healthy=, faulty=, ignore=, threshold=, plant=,
  columns=, map=, tree=, loss_limit=, energy_price=, cleaning_cost=, since=, seed=, progress=, '**reading']
experiments.faults: [0 overrides=, plant=, severity=, config_dir=, progress=]
experiments.inspect: [0 logs, '**reading']
experiments.predict: [0 study, 1 data, 2 diagnoser=, features=, variant=, columns=, trust=, config_dir=,
  '**reading']
experiments.reproduce: [0 paper, 1 overrides=, progress=]
experiments.run: [0 overrides=, multirun=, diagnosers=, plant=, features=, config_dir=, config_name=,
  config=, trust=, data=, label=, group=, split=, time=, conditions=, ignore=, columns=, as_sensors=,
  healthy=, cache=, track=, progress=, '**reading']
experiments.score: [0 verdicts, 1 truth, 2 overrides=, name=, cache=, progress=]
experiments.sensors: [0 overrides=, plant=, faults=, only=, severity=, best=, config_dir=, progress=]
experiments.simulate: [0 overrides=, plant=, config_dir=, out=, progress=]
experiments.speed: [0 parts=, 1 points=, 2 peer_points=, 3 memory=, 4 sweep_points=, 5 log_years=,
  6 trees=, 7 progress=]
experiments.tree: [0 files, evidence=, diagnosis=, posterior=, cut_sets=, max_order=, list=, full=,
  export=, engine=, seconds=, gigabytes=, progress=, '**loading']
experiments.weibull: [0 file, method=, at=, confidence=, bins=, columns=, failed_when=, as_of=, '**reading']
fdd.read_log options: [encoding, delimiter, decimal, header, sheet, missing, keep, time, time_format,
  day_first, timezone, layout, long, repeats, language]
faults: [evaporator_fouling, condenser_fouling, recuperator_fouling, expander_efficiency, expander_leakage,
  pump_efficiency, pump_wear, non_condensables, undercharge, overcharge, split_leak, evaporator_scale,
  condenser_scale, condenser_airflow]
columns: [T_hf_su, T_hf_ex, m_hf, x_hf_su, T_cf_su, T_cf_ex, m_cf, T_sf_su, T_sf_ex, m_sf, m_wf, N_pp,
  N_exp, W_exp, W_el, W_pp, T_ev_su, p_ev_su, T_ev_ex, p_ev_ex, T_cd_su, p_cd_su, T_cd_ex, p_cd_ex,
  T_exp_ex, p_exp_ex, T_pp_ex, p_pp_ex, T_rec_ex, T_sp_ex, valve_wf, valve_sf, level, T_amb, W_fan,
  W_net, bypass, Q_loss, Q_ev, Q_cd, Q_rec, Q_sp, eta_orc, superheat, subcooling, pinch_ev, pinch_cd,
  dp_hf, dp_cf, pressure_ratio, eta_exp, eta_pp, UA_ev, UA_cd, UA_rec, balance_ev, balance_cd, balance_exp,
  eps_rec]
orcfdd cache: [--clear, --folder, --json]
orcfdd calibrate: [data, --plant, --fit, --fluid, --expander, --column, --contiguous, --seed, --out,
  --json, --encoding, --delimiter, --decimal, --header, --sheet, --missing, --keep, --day-first, --month-first,
  --time-format, --language, --time, --timezone, --layout, --long, --repeats]
orcfdd compare: [folders, --out, --json]
orcfdd design: [--fluid, --source, --sink, --out, --power, --electric-power, --heat-input, --evaporating-pressure,
  --evaporator-pinch, --condenser-pinch, --source-flow, --sink-flow, --source-outlet, --sink-outlet,
  --source-fluid, --sink-fluid, --source-pressure, --sink-pressure, --source-quality, --superheat,
  --subcooling, --expander, --speed, --expander-efficiency, --generator-efficiency, --fan-power, --pump-efficiency,
  --recuperator, --force, --json]
orcfdd diagnose: [logs, --power, --conditions, --healthy, --faulty, --ignore, --threshold, --plant,
  --column, --map, --tree, --loss-limit, --energy-price, --cleaning-cost, --since, --alarm, --seed,
  --track, --no-track, --experiment, --out, --json, --encoding, --delimiter, --decimal, --header,
  --sheet, --missing, --keep, --day-first, --month-first, --time-format, --language, --time, --timezone,
  --layout, --long, --repeats]
orcfdd faults: [overrides, --plant, --severity, --config-dir, -cd, --config-path, -cp, --out, --json]
orcfdd inspect: [logs, --out, --json, --encoding, --delimiter, --decimal, --header, --sheet, --missing,
  --keep, --day-first, --month-first, --time-format, --language, --time, --timezone, --layout, --long,
  --repeats]
orcfdd list: [group, --config-dir, -cd, --config-path, -cp, --json]
orcfdd measure: [names, --reference-data, --seeds, --first-seed, --out, --json]
orcfdd predict: [study, data, --diagnoser, --features, --variant, --out, --column, --trust, --config-dir,
  -cd, --config-path, -cp, --json, --encoding, --delimiter, --decimal, --header, --sheet, --missing,
  --keep, --day-first, --month-first, --time-format, --language]
orcfdd reproduce: [paper, overrides, --out, --json]
orcfdd run: [overrides, --multirun, -m, --out, --plant, --features, --config-dir, -cd, --config-path,
  -cp, --config-name, -cn, --config, --trust, --cfg, -c, --resolve, --data, --label, --group, --split,
  --time, --conditions, --ignore, --column, --as-sensors, --healthy, --json, --encoding, --delimiter,
  --decimal, --header, --sheet, --missing, --keep, --day-first, --month-first, --time-format, --language]
orcfdd score: [verdicts, --truth, overrides, --name, --out, --json]
orcfdd sensors: [overrides, --plant, --faults, --only, --severity, --best, --config-dir, -cd, --config-path,
  -cp, --out, --json]
orcfdd simulate: [--out, overrides, --plant, --config-dir, -cd, --config-path, -cp, --json]
orcfdd speed: [parts, --points, --peer-points, --memory, --no-memory, --sweep-points, --log-years,
  --trees, --out, --json]
orcfdd track: [folders, --experiment, --json]
orcfdd tree: [files, --evidence, --diagnosis, --top, --posterior, --cut-sets, --max-order, --list,
  --full, --export, --mission-time, --maintenance, --operating-hours, --engine, --seconds, --gigabytes,
  --column, --duration-unit, --failed-when, --as-of, --out, --json, --encoding, --delimiter, --decimal,
  --header, --sheet, --missing, --keep, --day-first, --month-first, --time-format, --language]
orcfdd ui: [--port]
orcfdd weibull: [file, --method, --at, --confidence, --bins, --column, --failed-when, --as-of, --out,
  --json, --encoding, --delimiter, --decimal, --header, --sheet, --missing, --keep, --day-first, --month-first,
  --time-format, --language]
settings: [seed, properties, plant, instruments, faults, task, dataset, engine, cache, tracking, paper]
settings.plant: [format_version, fluid, source, sink, control, expander, pump, evaporator, condenser,
  recuperator, split, charge, fans, lines, heat_loss, envelope]
settings.plant.source: [fluid, T, m, p, quality]
settings.plant.sink: [fluid, T, m, p, quality]
settings.plant.control: [superheat, subcooling, max_pressure, max_power]
settings.plant.expander: [speed, generator_efficiency, generator_loss, part_load_falloff, generator_falloff,
  rated_flow, rated_power, kind, swept_volume, filling_factor, eta_isentropic, volume_ratio, supply_area,
  leakage_area, friction_torque, friction_share, m, p_su, T_su, p_ex, eta_falloff]
settings.plant.pump: [eta_isentropic, part_load_falloff, rated_flow, kind, speed, flow, head, shutoff_ratio,
  swept_volume, eta_volumetric]
settings.plant.evaporator: [htc_factor, fouling_resistance, area, htc, volume, flow_exponent, secondary_exponent,
  rated_flow, rated_secondary_flow, plates, length, width, pitch, port_diameter, chevron_angle, wavelength,
  thickness, conductivity]
settings.plant.evaporator.htc: [liquid, two_phase, vapour, secondary]
settings.plant.condenser: [htc_factor, fouling_resistance, area, htc, volume, flow_exponent, secondary_exponent,
  rated_flow, rated_secondary_flow, plates, length, width, pitch, port_diameter, chevron_angle, wavelength,
  thickness, conductivity]
settings.plant.condenser.htc: [liquid, two_phase, vapour, secondary]
settings.plant.recuperator: [htc_factor, fouling_resistance, area, htc, volume, flow_exponent, secondary_exponent,
  rated_flow, rated_secondary_flow, plates, length, width, pitch, port_diameter, chevron_angle, wavelength,
  thickness, conductivity]
settings.plant.recuperator.htc: [liquid, two_phase, vapour, secondary]
settings.plant.split: [source, exchanger, share, max_flow, T_ex]
settings.plant.split.source: [fluid, T, m, p, quality]
settings.plant.split.exchanger: [htc_factor, fouling_resistance, area, htc, volume, flow_exponent,
  secondary_exponent, rated_flow, rated_secondary_flow, plates, length, width, pitch, port_diameter,
  chevron_angle, wavelength, thickness, conductivity]
settings.plant.split.exchanger.htc: [liquid, two_phase, vapour, secondary]
settings.plant.charge: [mass, receiver_volume, liquid_lines]
settings.plant.fans: [power]
settings.plant.lines: [feed, supply, exhaust]
settings.plant.lines.feed: [pressure_drop, rated_flow, rated_density]
settings.plant.lines.supply: [pressure_drop, rated_flow, rated_density]
settings.plant.lines.exhaust: [pressure_drop, rated_flow, rated_density]
settings.plant.heat_loss: [T_amb, evaporator, supply_line, expander]
settings.plant.envelope: [T_hf_su, m_hf, T_cf_su, m_cf, T_sf_su, m_sf, x_hf_su]
settings.instruments: [format_version, noise, offset]
settings.instruments.noise: [temperature, pressure, flow, power, speed, position]
settings.instruments.offset: [temperature, pressure, flow, power, speed, position]
settings.task: [seeds, diagnosers, sweep, kind, conditions, faults, unseen, train, test, real, ceiling,
  folds, simulated, every, training_rows, history, onset, severities, plants]
settings.task.conditions: [T_hf_su, m_hf, T_cf_su, m_cf, T_sf_su, m_sf, x_hf_su]
settings.task.conditions.T_hf_su: [mean, sd, low, high]
settings.task.conditions.m_hf: [mean, sd, low, high]
settings.task.conditions.T_cf_su: [mean, sd, low, high]
settings.task.conditions.m_cf: [mean, sd, low, high]
settings.task.conditions.T_sf_su: [mean, sd, low, high]
settings.task.conditions.m_sf: [mean, sd, low, high]
settings.task.conditions.x_hf_su: [mean, sd, low, high]
settings.task.train: [rows, severities, healthy_rows, labelled]
settings.task.test: [rows, severities]
settings.task.real: [film, efficiency, swept_volume, hardware, healthy_rows, sink_warming, drift]
settings.task.simulated: [rows, severities, faults]
settings.task.history: [kind, start, length, step, weather, shutdowns, gaps, outliers, faults]
settings.task.history.weather: [T_hf_su, m_hf, T_cf_su, m_cf, T_sf_su, m_sf, x_hf_su, T_amb, air_swing,
  peak_day, peak_hour]
settings.task.history.weather.T_hf_su: [seasonal, daily, sd, memory]
settings.task.history.weather.m_hf: [seasonal, daily, sd, memory]
settings.task.history.weather.T_cf_su: [seasonal, daily, sd, memory]
settings.task.history.weather.m_cf: [seasonal, daily, sd, memory]
settings.task.history.weather.T_sf_su: [seasonal, daily, sd, memory]
settings.task.history.weather.m_sf: [seasonal, daily, sd, memory]
settings.task.history.weather.x_hf_su: [seasonal, daily, sd, memory]
settings.task.history.weather.T_amb: [seasonal, daily, sd, memory]
settings.task.history.shutdowns: [per_year, mean_length]
settings.task.history.gaps: [per_year, mean_length]
settings.task.history.outliers: [share, size]
settings.task.history.faults: [fault, severity, start, repair, ramp]
settings.dataset: [kind, labelled, rows, severities, start, length, step, weather, shutdowns, gaps,
  outliers, faults, plants]
settings.dataset.weather: [T_hf_su, m_hf, T_cf_su, m_cf, T_sf_su, m_sf, x_hf_su, T_amb, air_swing,
  peak_day, peak_hour]
settings.dataset.weather.T_hf_su: [seasonal, daily, sd, memory]
settings.dataset.weather.m_hf: [seasonal, daily, sd, memory]
settings.dataset.weather.T_cf_su: [seasonal, daily, sd, memory]
settings.dataset.weather.m_cf: [seasonal, daily, sd, memory]
settings.dataset.weather.T_sf_su: [seasonal, daily, sd, memory]
settings.dataset.weather.m_sf: [seasonal, daily, sd, memory]
settings.dataset.weather.x_hf_su: [seasonal, daily, sd, memory]
settings.dataset.weather.T_amb: [seasonal, daily, sd, memory]
settings.dataset.shutdowns: [per_year, mean_length]
settings.dataset.gaps: [per_year, mean_length]
settings.dataset.outliers: [share, size]
settings.dataset.faults: [fault, severity, start, repair, ramp]
settings.engine: [workers, timeout, chunk_rows, kind, address, connect_timeout]
settings.cache: [enabled, folder, gigabytes]
settings.tracking: [enabled, experiment]
shipped dataset: [example, fleet, history, labelled, task, unlabelled]
shipped diagnoser: [balanced_svm, causal, clustering, cusum, dynamic, forest, hybrid, labels_only,
  largest_residual, largest_shift, lda, linear_svm, majority, monitor, one_class, pca_monitor, self_training,
  svm, svm_relief, tracker, twin, z_test]
shipped engine: [dask, local]
shipped experiment: [feature_sets, noise, severity]
shipped features: [all, calculated, custom, eb, expert, gksv, identified, mutual_information, observer,
  parity, pca, relief, residuals, sensors, table3, table4, table5, turbine_observers, turbine_parity,
  windows]
shipped instruments: [field, ideal, standard]
shipped paper: [castelletti, hernandez, jong, khorasgani]
shipped plant: [biomass_1mw, brine_steam_14mw, engine_exhaust_100kw, geothermal_air_2mw, r1234yf_50kw,
  r1234yf_50kw_lumped, r245fa_11kw]
shipped task: [blended, double_faults, few_labels, field, field_physics, fleet, histories, rare_faults,
  sensor_faults, standard, table, turbine, unknown_fault]
shipped tree: [hydro, orc]
paper castelletti: [correlation_limit, iterations, a, b, w, cases, seeds, step, readings]
paper hernandez: [seeds, train_rows, held_out_rows, test_rows, ample_rows, pump_falloff, lumped_plant,
  readings]
paper jong: [weight, variances, samples, readings]
paper khorasgani: [literal, improved, every, readings]
