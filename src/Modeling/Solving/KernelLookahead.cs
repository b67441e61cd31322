using CompositeOpt.Core.Oracles;
using CompositeOpt.Modeling.Splitting;

namespace CompositeOpt.Modeling.Solving;

/// <summary>
/// The first stage of a large solve uses few scenarios and one thread. Meanwhile another thread derives and compiles the kernels
/// of the tail measures, in the order in which they will be wanted. Whatever it has not reached is made on demand, as ever.
/// </summary>
internal static class KernelLookahead
{
    private const long FewestScenarios = 100_000;

    public static void Start(CompositeForm form, Centres centres)
    {
        var scenarios = form.Model.Scenarios?.Count ?? 0;
        if (scenarios < FewestScenarios || Environment.ProcessorCount == 1)
            return;

        foreach (var measure in form.Measures.FindAll(measure => centres.Evaluators[measure.Index].SuitsWorkingSet(scenarios)))
            _ = Task.Run(() => Prepare(measure, form.Smoothing != SmoothingNeed.None));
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
