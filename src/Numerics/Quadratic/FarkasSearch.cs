using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// Turns the multipliers of an interior-point method, as they diverge, into a proof of infeasibility.
/// </summary>
/// <remarks>
/// Such multipliers y have Aᵀy = −(Hz + c), which is small beside them but never 0. The least relative change that
/// makes it 0 is −Y²A(AᵀY²A)⁻¹Aᵀy. It hardly moves the rows that contradict each other, and takes the others to 0.
/// </remarks>
internal sealed class FarkasSearch(OneSidedProgram program, CancellationToken cancellation)
{
    /// <summary>
    /// A search costs factorisations. It waits until the multiples of the rows at the present point are this small
    /// beside the contradiction between their levels, which a feasible point would make up for in full.
    /// </summary>
    private const double Promising = 1e-3;

    /// <summary>
    /// A multiplier below this share of the largest is dropped at once. Its square would be lost in the projection.
    /// </summary>
    private const double Negligible = 1e-7;

    /// <summary>A multiplier that one projection shrinks below this share of itself is no part of the proof.</summary>
    private const double Vanished = 1e-2;

    /// <summary>One round drops the rows that do not belong, and the next mends what that leaves.</summary>
    private const int MostRounds = 4;

    /// <summary>After a search in vain, the next waits until the contradiction has grown by this factor.</summary>
    private const double Growth = 1e2;

    private readonly double[] slope = new double[program.Cost.Length];
    private NormalEquations? equations;
    private double contradictionTried;

    /// <summary>A verified proof; null if the iterate does not yield one.</summary>
    public QuadraticSolution? TryAt(Iterate at)
    {
        var contradiction = -Dense.Dot(at.Multipliers, program.Levels);
        if (!(contradiction > Growth * contradictionTried))
            return null;

        SumRows(at.Multipliers);
        double explained = 0;
        for (var j = 0; j < slope.Length; j++)
            explained += Math.Abs(slope[j] * at.Point[j]);
        if (explained > Promising * contradiction)
            return null;

        contradictionTried = contradiction;
        var least = Negligible * at.Multipliers.Largest();
        var multipliers = Array.ConvertAll(at.Multipliers, y => Math.Abs(y) < least ? 0 : y);
        var proof = program.Refute(multipliers);
        for (var round = 0; proof is null && round < MostRounds; round++)
        {
            Project(multipliers);
            proof = program.Refute(multipliers);
        }

        return proof;
    }

    private void Project(double[] multipliers)
    {
        var largest = multipliers.Largest();
        var weights = Array.ConvertAll(multipliers, multiplier => Math.Pow(multiplier / largest, 2));
        equations ??= new NormalEquations(slope.Length, null, program.Rows, cancellation);
        equations.Factor(weights);
        SumRows(multipliers);
        equations.Solve(slope);
        for (var k = 0; k < multipliers.Length; k++)
        {
            var projected = multipliers[k] - weights[k] * Dense.Dot(program.Rows[k], slope);
            var kept = k < program.Inequalities ? projected : Math.Abs(projected);
            multipliers[k] = kept > Vanished * Math.Abs(multipliers[k]) ? projected : 0;
        }
    }

    private void SumRows(double[] multipliers)
    {
        Array.Clear(slope);
        for (var k = 0; k < multipliers.Length; k++)
            Dense.Add(slope, multipliers[k], program.Rows[k]);
    }
}
