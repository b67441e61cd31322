using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Evaluation.Recourse.Smooth;

/// <summary>Looks for proof that a smooth second stage is not convex. Finding none does not prove that it is.</summary>
internal static class Nonconvexity
{
    /// <summary>How far, relative to its size, a variable without a bound is moved in search of a lower cost.</summary>
    private const double Reach = 100;

    /// <summary>
    /// A cost disproves convexity only if it is lower by this share, far more than any solve's error.
    /// </summary>
    private const double ClearlyLower = 1e-6;

    public static bool HasNegativeCurvature(LocalProgram local) =>
        Semidefinite.IsDisproved(local.Hessian, local.At.Point.Length);

    /// <summary>Whether the cost, or any one row, curves the wrong way at a point.</summary>
    public static bool HasConcavePart(SmoothProgram program, double[] y)
    {
        var m = program.Form.Rows.Length;
        bool IsConcave(int row)
        {
            var duals = new double[m];
            duals[row] = -program.Sign(row);
            return HasNegativeCurvature(program.Expand(y, duals, costWeight: 0));
        }

        return HasNegativeCurvature(program.Expand(y, new double[m]))
            || Enumerable.Range(0, m).Any(row => !program.IsLinear(row) && IsConcave(row));
    }

    /// <summary>
    /// A solve that stays in one valley meets no negative curvature, so each variable is also moved to either end of
    /// its range. A feasible point there that costs less than both the solution and its tangent disproves convexity.
    /// </summary>
    public static bool HasLowerCost(SmoothProgram program, double[] solution)
    {
        var cost = program.At(solution)[0];
        double[] y = [.. solution];
        var slope = new double[solution.Length];
        cost.Gradient.AddTo(slope, 1);
        for (var j = 0; j < y.Length; j++)
        {
            for (var side = -1; side <= 1; side += 2)
            {
                var bound = side < 0 ? program.Form.Lower[j] : program.Form.Upper[j];
                y[j] = double.IsFinite(bound) ? bound : solution[j] + (side * Reach * (1 + Math.Abs(solution[j])));
                var fall = Math.Max(slope[j] * (solution[j] - y[j]), 0);
                var rounding = ClearlyLower * (1 + Math.Abs(cost.Value) + fall);
                if (y[j] != solution[j] && IsFeasibleBelow(program, y, cost.Value - fall - rounding))
                    return true;
            }

            y[j] = solution[j];
        }

        return false;
    }

    private static bool IsFeasibleBelow(SmoothProgram program, double[] y, double level)
    {
        var local = program.Expand(y, new double[program.Form.Rows.Length]);
        return double.IsFinite(local.At.Value) && local.At.Value < level && LinearCheck.IsFeasible(local.Tangent, y);
    }
}
