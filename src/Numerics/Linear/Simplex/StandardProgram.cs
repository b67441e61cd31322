using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>
/// The program <c>min c·y</c> subject to <c>W y + s = b</c> and bounds on y and the slacks s, whose numbers change
/// between solves. Variables are numbered y first.
/// </summary>
/// <remarks>
/// Each change to the matrix, the costs or the bounds makes a new edition, by which a solver knows what is out of date.
/// </remarks>
internal sealed class StandardProgram
{
    private readonly LinearProgram view;

    /// <param name="entries">The matrix W.</param>
    /// <param name="lower">
    /// The lower bounds. Bounds that are infinite or equal must stay so, and a variable whose bounds will move must
    /// have one that is finite and not 0.
    /// </param>
    /// <param name="upper">The upper bounds.</param>
    public StandardProgram(SparseMatrix entries, double[] lower, double[] upper)
    {
        var (m, n) = (entries.RowCount, entries.ColumnCount);
        Matrix = new TwoWayMatrix(entries);
        Lower = [.. lower];
        Upper = [.. upper];
        Cost = Lanes.Padded(n + m);
        RightSide = new double[m];
        view = new(new double[n], lower[..n], upper[..n], Matrix.ByColumn, new double[m], new double[m]);

        static bool IsAwayFromZero(double bound) => double.IsFinite(bound) && bound != 0;
        List<int> free = [], boxed = [], displaced = [];
        RestingSides = new double[n + m];
        for (var j = 0; j < n + m; j++)
        {
            if (lower[j] != upper[j])
                RestingSides[j] = double.IsFinite(lower[j]) || IsFree(j) ? 1 : -1;
            if (IsFree(j))
                free.Add(j);
            if (IsBoxed(j))
                boxed.Add(j);
            if (IsAwayFromZero(lower[j]) || IsAwayFromZero(upper[j]))
                displaced.Add(j);
        }

        Free = [.. free];
        Boxed = [.. boxed];
        Displaced = [.. displaced];
    }

    public int RowCount => RightSide.Length;

    public int ColumnCount => view.Cost.Length;

    public TwoWayMatrix Matrix { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>By variable, padded to whole vectors.</summary>
    public double[] Cost { get; }

    /// <summary>The vector b, which the caller fills before each solve.</summary>
    public double[] RightSide { get; }

    /// <summary>Where each variable rests if nothing else is said: 1 below, −1 above, and 0 if it is fixed.</summary>
    public double[] RestingSides { get; }

    /// <summary>The variables with no bound.</summary>
    public int[] Free { get; }

    /// <summary>The variables with two bounds that are not fixed, though their bounds may meet for a while.</summary>
    public int[] Boxed { get; }

    /// <summary>The variables that may rest at a value other than 0.</summary>
    public int[] Displaced { get; }

    public long MatrixEdition { get; private set; } = 1;

    public long CostEdition { get; private set; } = 1;

    public long BoundEdition { get; private set; } = 1;

    public bool IsFree(int variable) => double.IsInfinity(Lower[variable]) && double.IsInfinity(Upper[variable]);

    public bool IsBoxed(int variable) => RestingSides[variable] != 0 && double.IsFinite(Range(variable));

    public double Range(int variable) => Upper[variable] - Lower[variable];

    /// <summary>The upper bound for a negative side and else the lower, or 0 if that is infinite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double BoundAt(int variable, double side)
    {
        var bound = side < 0 ? Upper[variable] : Lower[variable];
        return double.IsFinite(bound) ? bound : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetCost(int variable, double value)
    {
        if (Cost[variable] == value)
            return;
        Cost[variable] = value;
        view.Cost[variable] = value;
        CostEdition++;
    }

    public void SetEntry(int place, double value)
    {
        var hasChanged = Matrix.Set(place, value);
        if (hasChanged)
            MatrixEdition++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetBounds(int variable, double lower, double upper)
    {
        if (Lower[variable] == lower && Upper[variable] == upper)
            return;
        (Lower[variable], Upper[variable]) = (lower, upper);
        if (variable < ColumnCount)
            (view.Lower[variable], view.Upper[variable]) = (lower, upper);
        BoundEdition++;
    }

    /// <summary>The present program. It shares these arrays, and so holds only until the next change.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LinearProgram ToLinearProgram()
    {
        var (sides, rowLower, rowUpper) = (RightSide, view.RowLower, view.RowUpper);
        var slackLower = Lower.AsSpan(ColumnCount);
        var slackUpper = Upper.AsSpan(ColumnCount);
        for (var i = 0; i < sides.Length; i++)
            (rowLower[i], rowUpper[i]) = (sides[i] - slackUpper[i], sides[i] - slackLower[i]);
        return view;
    }
}
