using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Recourse;

/// <summary>
/// Keeps, of the feasibility cuts of many scenarios, the few that lie farthest from the point and are not parallel.
/// </summary>
internal sealed class DeepestCuts
{
    private const int Most = 12;
    private const double Parallel = 1 - 1e-12;

    private double[] slope = [];

    public List<FeasibilityCut> Deepest { get; } = [];

    /// <summary>Offers the cut of an infeasible scenario, which is at a position in its batch.</summary>
    public void Consider(long scenario, StageBatch batch, int position, Cell[] slopes)
    {
        slope = slope.Length == slopes.Length ? slope : new double[slopes.Length];
        for (var k = 0; k < slope.Length; k++)
            slope[k] = slopes[k][position];
        var (value, length) = (batch.Values[position], Dense.Norm(slope));
        if (!double.IsFinite(length))
            return;

        var rival = Deepest.FindIndex(other => Dense.Dot(other.Slope, slope) >= Parallel * length * Dense.Norm(other.Slope)
            && (length == 0) == (Dense.Norm(other.Slope) == 0));
        if (rival < 0 && Deepest.Count == Most)
            rival = Deepest.IndexOf(Deepest.MinBy(Depth)!);
        if (rival >= 0 && Depth(Deepest[rival]) >= value / length)
            return;
        if (rival >= 0)
            Deepest.RemoveAt(rival);
        Deepest.Add(new FeasibilityCut(scenario, value, [.. slope], batch.RowsAtFault[position]));
    }

    private static double Depth(FeasibilityCut cut) => cut.Value / Dense.Norm(cut.Slope);
}
