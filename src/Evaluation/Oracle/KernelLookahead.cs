using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>
/// The first steps of a solve use one thread. Meanwhile another derives and compiles the large kernels, in the order in which they
/// will be wanted. Whatever it has not reached is made on demand.
/// </summary>
internal static class KernelLookahead
{
    private const long FewestScenarios = 100_000;
    private const int FewestNodes = 2000;

    public static void Start(CompositeForm form, Centres centres)
    {
        if (Environment.ProcessorCount == 1)
            return;

        var (scenarios, isSmoothed) = (form.Model.Scenarios?.Count ?? 0, form.Smoothing != SmoothingNeed.None);
        foreach (var measure in form.Measures)
        {
            if (scenarios >= FewestScenarios && centres.Evaluators[measure.Index].SuitsWorkingSet(scenarios))
                _ = Task.Run(() => Prepare(measure, isSmoothed));
        }

        if (form.Rows[0].Graph.Count >= FewestNodes && Array.Exists(form.Terms, term => term.Term.Life == CutLife.Carried))
            _ = Task.Run(() => form.TermKernels.Slopes(LocalMode.Carried, isSmoothed));
    }

    private static void Prepare(FormMeasure measure, bool isSmoothed)
    {
        var kernels = measure.Kernels;
        kernels.Values(LocalMode.Centre, isSmoothed: false).Fuse();
        foreach (var smoothing in isSmoothed ? (bool[])[true, false] : [false])
        {
            foreach (var mode in measure.IsOwnModel
                ? [LocalMode.Centre]
                : (LocalMode[])[LocalMode.Centre, LocalMode.Linearised, LocalMode.Carried])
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
