using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;

namespace CompositeOpt.Core.Master;

/// <summary>The solution of a master problem.</summary>
/// <param name="Model">The model that it minimises.</param>
/// <param name="Merit">The merit function that was modelled.</param>
/// <param name="Probe">The centre and the trial point x_{k+1}.</param>
/// <param name="Step">Their difference, in the variables' units.</param>
/// <param name="RowValues">The model of each row at the trial point.</param>
/// <param name="Multipliers">The dual solution.</param>
internal sealed record Trial(
    LocalModel Model, Merit Merit, Probe Probe, double[] Step, double[] RowValues, Multipliers Multipliers)
{
    /// <summary>v_k, in the objective's units.</summary>
    public double PredictedDecrease { get; } =
        Merit.Value(Model.Shape, Model.RowValues) - Merit.Value(Model.Shape, RowValues);

    public Evidence Evidence => new(Model, Multipliers);
}
