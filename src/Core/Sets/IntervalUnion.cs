namespace CompositeOpt.Core.Sets;

/// <summary>A union of closed intervals on the line, any of which may be a single number.</summary>
internal sealed class IntervalUnion : ClosedSet
{
    // Disjoint and rising, so that no piece ends where the set goes on.
    private readonly List<(double Lower, double Upper)> intervals = [];

    public IntervalUnion(IEnumerable<(double Lower, double Upper)> intervals)
    {
        foreach (var (lower, upper) in intervals.Order())
        {
            if (this.intervals.Count > 0 && lower <= this.intervals[^1].Upper)
                this.intervals[^1] = (this.intervals[^1].Lower, Math.Max(upper, this.intervals[^1].Upper));
            else
                this.intervals.Add((lower, upper));
        }
    }

    public override double[] Project(double[] point)
    {
        var (lower, upper) = Nearest(point[0]);
        return [Math.Clamp(point[0], lower, upper)];
    }

    internal override SetPiece PieceNear(double[] point)
    {
        var (lower, upper) = Nearest(point[0]);
        return new SetPiece([lower], [upper]);
    }

    private (double Lower, double Upper) Nearest(double value) =>
        intervals.MinBy(interval => Math.Max(interval.Lower - value, value - interval.Upper));
}
