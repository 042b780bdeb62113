// Dakota's methods that uqx does not have, so that a deck which names one is told what it is.
import { unsupported, type Keyword } from '../keyword.js';

function refuse(reason: string, names: string): Record<string, Keyword<never>> {
  return Object.fromEntries(names.split(/\s+/).map((name) => [name, unsupported(reason)]));
}

export const otherMethods: Record<never, Keyword<never>> = {
  ...refuse(
    "It is one of Dakota's optimisers, and uqx only quantifies uncertainty. To choose among designs, see 'design_reliability' or a parameter study.",
    `hybrid multi_start pareto_set branch_and_bound surrogate_based_local surrogate_based_global dot_frcg dot_mmfd
     dot_bfgs dot_slp dot_sqp conmin_frcg conmin_mfd dl_solver npsol_sqp nlpql_sqp optpp_cg optpp_q_newton
     optpp_fd_newton optpp_newton optpp_pds demo_tpl rol asynch_pattern_search coliny_apps mesh_adaptive_search
     nowpac snowpac moga soga coliny_pattern_search coliny_solis_wets coliny_cobyla coliny_direct coliny_ea
     coliny_beta nonlinear_cg ncsu_direct genie_opt_darts genie_direct efficient_global`,
  ),
  ...refuse(
    "It is one of Dakota's least-squares optimisers. To fit parameters to data, use 'bayes_calibration'.",
    'nl2sol nlssol_sqp optpp_g_newton',
  ),
  ...refuse(
    "uqx has no multilevel or multifidelity estimators. To combine cheap and costly solvers, use 'smc_regression'.",
    `multilevel_sampling multilevel_mc mlmc multifidelity_sampling multifidelity_mc mfmc
     multilevel_multifidelity_sampling multilevel_multifidelity_mc mlmfmc approximate_control_variate acv_sampling
     multilevel_blue multifidelity_polynomial_chaos multilevel_polynomial_chaos multifidelity_stoch_collocation
     multifidelity_function_train multilevel_function_train`,
  ),
  ...refuse(
    "Use 'polynomial_chaos', or 'sampling' on a surrogate model.",
    'function_train surrogate_based_uq',
  ),
  ...refuse(
    "It is one of Dakota's designs of experiments. Use 'sampling', with 'sample_type lhs' or 'low_discrepancy', or 'multidim_parameter_study' for a grid.",
    'dace fsu_cvt fsu_quasi_mc',
  ),
  ...refuse("Use 'sampling' or 'polynomial_chaos' for moments.", 'rkd_darts nond_rkd_darts'),
  ...refuse(
    "It verifies a solver's convergence. Use 'list_parameter_study' over the mesh sizes.",
    'richardson_extrap',
  ),
};
