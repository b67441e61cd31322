using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Core.Relaxations;

/// <summary>
/// Solves a lifted problem whose smooth parts are not those of a quadratic program. It has no terms, so the bundle
/// method takes no null steps on it.
/// </summary>
internal sealed class CurvedMaster(
    ICompositeOracle oracle, IRelaxation relaxation, SolverOptions options, Deadline deadline) : ILiftedMaster
{
    /// <summary>The part of the tolerance that it may take. The rest is left for the relaxation's own error.</summary>
    private const double ShareOfTolerance = 0.1;

    /// <summary>The decision to start from.</summary>
    public double[] Start { get; set; } = oracle.Shape.Start;

    public bool IsDense => false;

    public async Task<LiftedSolution> SolveAsync(LiftedProblem problem, Restriction restriction)
    {
        var lifted = new LiftedOracle(oracle, relaxation, problem, restriction, Start);
        var finer = options with { Tolerance = ShareOfTolerance * options.Tolerance };
        var outcome = await new Solver(lifted, finer, new SolveHooks()).RunAsync(null, deadline);
        deadline.Token.ThrowIfCancellationRequested();

        var verified = restriction.IsWhole ? outcome : null;
        if (outcome is not { IsSolved: true, Multipliers: { } multipliers })
        {
            var isInfeasible = outcome.Status == SolveStatus.Infeasible;
            return new LiftedSolution(isInfeasible ? LinearStatus.Infeasible : LinearStatus.Failed);
        }

        var point = restriction.Whole(outcome.Point);
        Start = point[..problem.Decisions];
        return new LiftedSolution(LinearStatus.Optimal, point, multipliers) { Verified = verified };
    }
}
