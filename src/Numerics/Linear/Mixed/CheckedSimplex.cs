using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Numerics.Linear.Mixed;

/// <summary>The dual simplex method on one program, with each answer put before <see cref="LinearCheck"/>.</summary>
internal sealed class CheckedSimplex
{
    private readonly StandardProgram program;
    private readonly DualSimplex simplex;

    public CheckedSimplex(StandardProgram program)
    {
        this.program = program;
        simplex = new DualSimplex(program);
        State = simplex.NewState();
        Point = new double[program.ColumnCount];
        Basis = new Basis([.. Enumerable.Range(program.ColumnCount, program.RowCount)], []);
    }

    /// <summary>Where the next solve begins, which unless it is set is where the last one ended.</summary>
    public Basis Basis { get; set; }

    public SimplexState State { get; }

    public double[] Point { get; }

    public double Objective => simplex.Objective;

    /// <summary>An answer that fails the check is tried once more, from new factors of its own basis.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LinearStatus Solve(CancellationToken cancellation)
    {
        for (var isRepeated = false; ; isRepeated = true)
        {
            var status = simplex.Solve(Basis, State, cancellation);
            if (status != LinearStatus.Failed)
            {
                Basis = simplex.Basis;
                if (IsVerified(status))
                    return status;
            }

            simplex.Forget();
            if (isRepeated)
                return LinearStatus.Failed;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsVerified(LinearStatus status)
    {
        simplex.GetPoint(Point);
        return status == LinearStatus.Optimal
            ? LinearCheck.IsOptimal(program.ToLinearProgram(), Point, simplex.Duals)
            : LinearCheck.ProvesInfeasible(program.ToLinearProgram(), simplex.Duals, simplex.Objective);
    }
}
