using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>
/// The first steps of a solve use one thread. Meanwhile another derives and compiles the large kernels, in the order in
/// which they will be wanted. Whatever it has not reached is made on demand.
/// </summary>
internal static class KernelLookahead
{
    /// <summary>With fewer scenarios, a solve is over before its passes have repaid the compiling.</summary>
    private const long FewestScenarios = 100_000;

    /// <summary>A graph of fewer nodes is differentiated in less time than it takes to hand the work over.</summary>
    private const int FewestNodes = 2000;

    public static void Start(CompositeForm form, Centres centres)
    {
        if (Environment.ProcessorCount == 1)
            return;

        var scenarios = form.Model.Scenarios?.Count ?? 0;
        var isSmoothed = form.Smoothing != SmoothingNeed.None;
        foreach (var measure in form.Measures)
        {
            if (scenarios >= FewestScenarios && centres.Evaluators[measure.Index].SuitsWorkingSet(scenarios))
                _ = Task.Run(() => Prepare(measure, isSmoothed));
        }

        var carriesCuts = Array.Exists(form.Terms, term => term.Term.Life == CutLife.Carried);
        if (carriesCuts && form.Rows[0].Graph.Count >= FewestNodes)
            _ = Task.Run(() => form.TermKernels.Slopes(LocalMode.Carried, isSmoothed));
    }

    private static void Prepare(FormMeasure measure, bool isSmoothed)
    {
        var kernels = measure.Kernels;
        kernels.Values(LocalMode.Centre, isSmoothed: false).Fuse();
        bool[] smoothings = isSmoothed ? [true, false] : [false];
        LocalMode[] modes = measure.IsOwnModel
            ? [LocalMode.Centre]
            : [LocalMode.Centre, LocalMode.Linearised, LocalMode.Carried];
        foreach (var smoothing in smoothings)
        {
            foreach (var mode in modes)
            {
                kernels.Values(mode, smoothing);
                kernels.Slopes(mode, smoothing);
            }
        }

        kernels.UpperBound?.Fuse();
        if (!measure.IsOwnModel)
            kernels.Values(LocalMode.Linearised, isSmoothed: false).Fuse();
    }
}
