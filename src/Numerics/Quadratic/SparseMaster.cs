using CompositeOpt.Numerics.Factoring;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>A master problem, ordered for the two methods that share its <see cref="NormalEquations"/>.</summary>
internal sealed class SparseMaster
{
    /// <summary>The factorisations of a solve, between the few of a good guess and the thirty of a bad one.</summary>
    private const int UsualIterations = 15;

    /// <summary>The passes that an iteration makes over the entries of the rows and of the Hessian.</summary>
    private const int Passes = 12;

    /// <summary>The work of an iteration for each row and each variable, whatever their entries.</summary>
    private const int RowWork = 100;

    private readonly QuadraticProgram original;
    private readonly OneSidedProgram program;
    private readonly NormalEquations equations;
    private readonly CancellationToken cancellation;

    public SparseMaster(QuadraticProgram original, CancellationToken cancellation)
    {
        this.original = original;
        this.cancellation = cancellation;
        program = new OneSidedProgram(original, cancellation);
        equations = new NormalEquations(program.Cost.Length, program.Hessian, program.Rows, cancellation);
    }

    /// <summary>The work that a solve is likely to take, in scalar multiplications.</summary>
    public double Work => LeastWork(original) + UsualIterations * equations.Work;

    /// <summary>The part of that work which is known without an ordering.</summary>
    public static double LeastWork(QuadraticProgram program)
    {
        double entries = program.Curvature?.EntryCount ?? 0;
        for (var i = 0; i < program.Rows.Count; i++)
            entries += program.Rows[i].Slope.Values.Length;
        var rows = program.Rows.Count + program.Cost.Length + program.EpigraphCost.Length;
        return UsualIterations * (Passes * entries / Elimination.VectorSpeed + RowWork * (double)rows);
    }

    public QuadraticSolution Solve()
    {
        if (double.IsInfinity(equations.Work))
            return program.Restate(QuadraticStatus.Inaccurate, new double[program.Cost.Length], []);
        return Guess() ?? SolveInterior();
    }

    public QuadraticSolution? Guess() => new ActiveGuess(program, equations).Run();

    public QuadraticSolution SolveInterior() => new PredictorCorrector(program, equations, cancellation).Run();
}
