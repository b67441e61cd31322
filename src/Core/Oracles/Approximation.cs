namespace CompositeOpt.Core.Oracles;

/// <summary>Which approximating problem is meant, apart from the penalty, which the solver applies itself.</summary>
/// <param name="Scenarios">How many leading scenarios it uses.</param>
/// <param name="Smoothing">The relative smoothing η; 0 for none.</param>
/// <param name="Widths">η in the units of each row.</param>
internal sealed record Approximation(long Scenarios, double Smoothing, double[] Widths)
{
    /// <summary>
    /// A costly function is evaluated in one of each run of so many scenarios, which stands for the others.
    /// </summary>
    public int Thinning { get; init; } = 1;

    /// <summary>Whether a costly function is not evaluated, but bounded below by each scenario's stored cuts.</summary>
    public bool UsesStoredCuts { get; init; }

    /// <summary>Whether the integer variables of second stages are taken as continuous.</summary>
    public bool RelaxesIntegers { get; init; }

    /// <summary>
    /// The x_k of Algorithm 3, at which each f² is linearised; null to linearise it at every centre, with the rest of
    /// F.
    /// </summary>
    public double[]? Anchor { get; init; }

    /// <summary>A term that is added to f0.</summary>
    public Regulariser? Regulariser { get; init; }

    /// <summary>A box that makes X^ν of X.</summary>
    public Box? Box { get; init; }

    public static Approximation Actual(ProblemShape shape) => new(shape.Scenarios, 0, new double[shape.Rows.Length]);

    public bool IsActual(ProblemShape shape) =>
        IsWhole(shape) && Smoothing == 0 && Anchor is null && Regulariser is null && Box is null;

    /// <summary>Whether every scenario is evaluated.</summary>
    public bool IsWhole(ProblemShape shape) => Scenarios == shape.Scenarios && Thinning == 1 && !UsesStoredCuts;
}
