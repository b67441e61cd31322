using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Recourse;

/// <summary>
/// Keeps, of the feasibility cuts of many scenarios, the few that lie farthest from the point and are not parallel.
/// </summary>
/// <param name="rowUnits">The units in which the stage's rows are solved; null for those of the model.</param>
internal sealed class DeepestCuts(double[]? rowUnits)
{
    /// <summary>A few cuts from one pass save passes, and many would crowd the master problem.</summary>
    private const int Most = 12;

    /// <summary>Slopes whose angle has at least this cosine differ by rounding alone.</summary>
    private const double ParallelCosine = 1 - 1e-12;

    /// <summary>
    /// A ray's largest entry is about 1, and a row whose entry is below this is in it by rounding alone.
    /// </summary>
    private const double RayNoise = 1e-9;

    private double[] slope = [];

    public List<FeasibilityCut> Deepest { get; } = [];

    /// <summary>Offers the cut of an infeasible scenario, which is at a position in its batch.</summary>
    public void Consider(long scenario, StageBatch batch, int position, Cell[] slopes)
    {
        slope = slope.Length == slopes.Length ? slope : new double[slopes.Length];
        for (var k = 0; k < slope.Length; k++)
            slope[k] = slopes[k][position];
        var value = batch.Values[position];
        var length = Dense.Norm(slope);
        if (!double.IsFinite(length))
            return;

        var rival = Deepest.FindIndex(other => IsParallel(other.Slope, length));
        if (rival < 0 && Deepest.Count == Most)
            rival = Deepest.IndexOf(Deepest.MinBy(Depth)!);
        if (rival >= 0 && Depth(Deepest[rival]) >= value / length)
            return;
        if (rival >= 0)
            Deepest.RemoveAt(rival);
        Deepest.Add(AsWritten(scenario, value, batch.Rays[position]));
    }

    /// <summary>
    /// The cut whose largest multiplier on the model's own rows is 1, so that its value is a violation of those.
    /// </summary>
    private FeasibilityCut AsWritten(long scenario, double value, double[] ray)
    {
        List<double> rowsAtFault = [];
        double largest = 0;
        for (var i = 0; i < ray.Length; i++)
        {
            if (Math.Abs(ray[i]) <= RayNoise)
                continue;
            rowsAtFault.Add(i);
            largest = Math.Max(largest, Math.Abs(ray[i]) / (rowUnits?[i] ?? 1));
        }

        // A stage that fails only for its whole numbers has no ray.
        largest = largest > 0 ? largest : 1;
        return new(scenario, value / largest, Array.ConvertAll(slope, entry => entry / largest), [.. rowsAtFault]);
    }

    private bool IsParallel(double[] other, double length)
    {
        var otherLength = Dense.Norm(other);
        return Dense.Dot(other, slope) >= ParallelCosine * length * otherLength && (length == 0) == (otherLength == 0);
    }

    private static double Depth(FeasibilityCut cut) => cut.Value / Dense.Norm(cut.Slope);
}
