namespace CompositeOpt.Modeling.Expressions;

/// <summary>Bounds on the values that an expression can take.</summary>
internal readonly record struct Interval(double Lower, double Upper)
{
    public static Interval All => new(double.NegativeInfinity, double.PositiveInfinity);

    public static Interval Nonnegative => new(0, double.PositiveInfinity);

    /// <summary>1 if no value is negative, −1 if none is positive, and 0 if both signs occur.</summary>
    public int Sign => Lower >= 0 ? 1 : Upper <= 0 ? -1 : 0;

    /// <summary>Bounds on the absolute value.</summary>
    public Interval Magnitude => new(LeastMagnitude, Math.Max(-Lower, Upper));

    public Interval Reciprocal => Sign switch
    {
        1 => new(1 / Upper, 1 / Math.Abs(Lower)),
        -1 => new(-1 / Math.Abs(Upper), 1 / Lower),
        _ => All,
    };

    private double LeastMagnitude => Sign == 0 ? 0 : Math.Min(Math.Abs(Lower), Math.Abs(Upper));

    /// <summary>The image under a monotone function.</summary>
    public Interval Map(Func<double, double> monotone)
    {
        var (a, b) = (monotone(Lower), monotone(Upper));
        return double.IsNaN(a) || double.IsNaN(b) ? All : new(Math.Min(a, b), Math.Max(a, b));
    }

    public Interval AtLeast(double floor) => new(Math.Max(Lower, floor), Math.Max(Upper, floor));

    public static Interval operator +(Interval a, Interval b) => new(a.Lower + b.Lower, a.Upper + b.Upper);

    public static Interval operator -(Interval a, Interval b) => new(a.Lower - b.Upper, a.Upper - b.Lower);

    public static Interval operator *(Interval a, Interval b)
    {
        static double Times(double x, double y) => x == 0 || y == 0 ? 0 : x * y;
        var (p, q) = (Times(a.Lower, b.Lower), Times(a.Lower, b.Upper));
        var (r, s) = (Times(a.Upper, b.Lower), Times(a.Upper, b.Upper));
        return new(Math.Min(Math.Min(p, q), Math.Min(r, s)), Math.Max(Math.Max(p, q), Math.Max(r, s)));
    }
}
