using static CompositeOpt.Numerics.Linear.Simplex.Lanes;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>
/// All that <see cref="DualSimplex"/> knows of a basis that does not depend on the right-hand side. A solve that is
/// given the state in which its basis was left begins without factorising or pricing.
/// </summary>
internal sealed class SimplexState(int rows, int variables)
{
    public BasisFactor Factor { get; } = new(rows);

    /// <summary>For each variable: 1 at its lower bound, −1 at its upper one, and 0 if it is basic or fixed.</summary>
    public double[] Sides { get; } = Padded(variables);

    public bool[] IsBasic { get; } = new bool[variables];

    public double[] ReducedCosts { get; } = Padded(variables);

    public double[] Duals { get; } = Padded(rows);

    /// <summary>The bounds of the variable that is basic in each row.</summary>
    public double[] BasicLower { get; } = Padded(rows);

    public double[] BasicUpper { get; } = Padded(rows);

    /// <summary>The basis that this describes; null if it has changed since one was asked for.</summary>
    public Basis? Basis { get; set; }

    /// <summary>
    /// The edition of the matrix that was factorised; 0 if the factors and bounds are not to be used again.
    /// </summary>
    public long MatrixEdition { get; set; }

    /// <summary>The edition of the costs for which the reduced costs hold and are feasible; 0 for none.</summary>
    public long CostEdition { get; set; }

    /// <summary>The edition from which the basic variables' bounds were copied.</summary>
    public long BoundEdition { get; set; }

    /// <summary>About how much memory a state takes.</summary>
    public static long Bytes(int rows, int variables) => 600 + (150L * rows) + (17L * variables);
}
