namespace CompositeOpt.Numerics.Linear.Scaling;

/// <summary>
/// A unit for each variable and row of a program, and for its cost. All are powers of two, so that scaling loses
/// nothing.
/// </summary>
internal sealed record ProgramUnits(double[] Variables, double[] Rows, double Cost)
{
    /// <summary>
    /// Smaller units, in which the coefficients are the same, and sides and decisions so many times larger.
    /// </summary>
    public ProgramUnits Over(double divisor)
    {
        double[] Divided(double[] units) => Array.ConvertAll(units, unit => unit / divisor);
        return new(Divided(Variables), Divided(Rows), Cost / divisor);
    }

    /// <summary>The same program, counted in these units.</summary>
    public LinearProgram Restate(LinearProgram program)
    {
        static double[] Counted(double[] amounts, double[] units) => [.. amounts.Zip(units, (a, unit) => a / unit)];
        var entries = program.Matrix.Entries().Select(entry => entry.Value * Variables[entry.Column] / Rows[entry.Row]);
        return new LinearProgram(
            Cost: [.. program.Cost.Select((cost, j) => cost * Variables[j] / Cost)],
            Lower: Counted(program.Lower, Variables),
            Upper: Counted(program.Upper, Variables),
            Matrix: program.Matrix with { Values = [.. entries] },
            RowLower: Counted(program.RowLower, Rows),
            RowUpper: Counted(program.RowUpper, Rows));
    }

    /// <summary>Decisions of the restated program, in the units that it was written in.</summary>
    public double[] AsWritten(double[] decisions) => [.. decisions.Select((decision, j) => decision * Variables[j])];

    public LinearSolution AsWritten(LinearSolution solution) => solution with
    {
        Objective = solution.Objective * Cost,
        Point = AsWritten(solution.Point),
        Duals = [.. solution.Duals.Select((dual, i) => dual * Cost / Rows[i])],
    };
}
