using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Sets;

/// <summary>
/// A problem with each hard set replaced by one of its pieces: tighter bounds, and a further row for each shell.
/// </summary>
internal sealed class PieceOracle : OracleExtension
{
    private readonly PlacedSet[] shells;

    private PieceOracle(ICompositeOracle inner, ProblemShape shape, PlacedSet[] shells)
        : base(inner, shape) => this.shells = shells;

    /// <summary>
    /// The problem on the pieces near a point, from a given start; null if a piece is unknown or outside the bounds.
    /// </summary>
    public static PieceOracle? Near(
        ICompositeOracle inner, IReadOnlyList<PlacedSet> sets, double[] point, double[] start)
    {
        var shape = inner.Shape;
        double[] lower = [.. shape.Region.Lower], upper = [.. shape.Region.Upper];
        List<PlacedSet> shells = [];
        foreach (var set in sets)
        {
            if (set.Set.PieceNear(set.Coordinates(point)) is not { } piece)
                return null;
            foreach (var (k, j) in set.Variables.Index())
                (lower[j], upper[j]) = (Math.Max(lower[j], piece.Lower[k]), Math.Min(upper[j], piece.Upper[k]));
            if (piece.Shell is { } shell && (shell.Inner > 0 || double.IsFinite(shell.Outer)))
                shells.Add(set);
        }

        if (lower.Zip(upper).Any(bounds => bounds.First > bounds.Second))
            return null;

        var onPieces = shape with
        {
            Start = start,
            Region = new Polyhedron(lower, upper, shape.Region.Rows),
            Rows = [.. shape.Rows, .. shells.Select(KindOfRow)],
            IsConvex = shape.IsConvex && sets.All(set => set.Set is Shell { IsBall: true }),
            IsAffine = shape.IsAffine && shells.Count == 0,
        };
        return new PieceOracle(inner, onPieces, [.. shells]);
    }

    public bool HasSamePieces(PieceOracle? other) =>
        other is not null && Shape.Region.Lower.SequenceEqual(other.Shape.Region.Lower)
        && Shape.Region.Upper.SequenceEqual(other.Shape.Region.Upper);

    protected override IEnumerable<int[]> AddedCouplings() =>
        shells.SelectMany(set => set.Variables).Select(j => new[] { j });

    protected override Tangent[] Extend(Tangent[] smooth, double[] point, Approximation approximation) =>
        [.. smooth, .. shells.Select(set => RowOf(set, point))];

    private static Shell ShellOf(PlacedSet set) => (Shell)set.Set;

    private static RowKind KindOfRow(PlacedSet set) =>
        ShellOf(set).Inner == ShellOf(set).Outer ? RowKind.Equality : RowKind.Inequality;

    // ±(‖x − c‖² − r²)/2r is smooth, and near the surface it is the signed distance.
    private static Tangent RowOf(PlacedSet set, double[] point)
    {
        var shell = ShellOf(set);
        var (radius, sign) = double.IsFinite(shell.Outer) ? (shell.Outer, 1) : (shell.Inner, -1);
        var distance = ClosedSet.Distance(set.Coordinates(point), shell.Centre);
        int[] indices = [.. set.Variables];
        double[] slope = [.. indices.Select((j, k) => sign * (point[j] - shell.Centre[k]) / radius)];
        Array.Sort(indices, slope);
        var value = sign * (distance - radius) * (distance + radius) / (2 * radius);
        return new Tangent(value, new SparseVector(indices, slope));
    }
}
