using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>A row or a bound that the active-set method holds as an equation.</summary>
/// <param name="index">The row's index; bounds are numbered after the rows.</param>
/// <param name="row">Its coefficients and sides.</param>
/// <param name="side">1 to hold the upper side, and −1 the lower.</param>
/// <param name="size">The size of its slope, as <see cref="OrthogonalFactors.SizeOf"/> gives it.</param>
internal sealed class ActiveRow(int index, QuadraticRow row, int side, double size)
{
    public readonly int Index = index;
    public readonly SparseVector Slope = row.Slope;
    public readonly SparseVector Epigraph = row.Epigraph;
    public readonly double Level = side > 0 ? row.Upper : row.Lower;
    public readonly double Size = size;

    /// <summary>The sign that the multiplier must have; 0 for an equality, whose multiplier is free.</summary>
    public readonly int Sign = row.Lower == row.Upper ? 0 : side;

    public double Multiplier;

    /// <summary>The direction in which the multiplier is about to move.</summary>
    public double Change;

    /// <summary>The combination of key rows that has this row's epigraph coefficients.</summary>
    public SparseVector Weights = SparseVector.Empty;

    /// <summary>The slope less that combination's, which makes an equation in d alone.</summary>
    public SparseVector ReducedSlope = row.Slope;

    public double ReducedLevel;

    /// <summary>
    /// The size of what was summed into the reduced slope, which sets the scale of its rounding error.
    /// </summary>
    public double ReducedSize;

    /// <summary>Resets a multiplier that rounding has taken past zero.</summary>
    public void MendSign()
    {
        if (Sign * Multiplier < 0)
            Multiplier = 0;
    }
}
