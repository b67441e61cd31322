using CompositeOpt.Core.Cuts;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Core.Relaxations;

/// <summary>How the solve of a <see cref="LiftedProblem"/> ended.</summary>
/// <param name="Status">Optimal if there is a point.</param>
/// <param name="Point">The point (x, w).</param>
/// <param name="Multipliers">Its multipliers. That of the objective is 0 if the point is the least infeasible.</param>
internal sealed record LiftedSolution(LinearStatus Status, double[]? Point = null, Multipliers? Multipliers = null);

/// <summary>Solves one lifted problem after another.</summary>
internal interface ILiftedMaster
{
    /// <summary>Whether the objective's curvature couples most variables with most others.</summary>
    bool IsDense { get; }

    /// <summary>A diagonal that is proved to lie below the Hessian of the objective; null if none is.</summary>
    double[]? LeastCurvatures() => null;

    /// <summary>Whether it would give another solution of the same problem if it were asked again.</summary>
    bool IsMoving => false;

    /// <summary>All that it carries from one problem to the next.</summary>
    double[] State { get; set; }

    /// <summary>Null if it has given up.</summary>
    Task<LiftedSolution?> SolveAsync(LiftedProblem problem, Restriction restriction);
}
