using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Studies.Assessment;

/// <summary>Solves a model that a study has derived from the user's.</summary>
internal delegate Task<SolveResult> SolveModel(Model model);
