namespace CompositeOpt.Evaluation.Extensive;

/// <summary>
/// A constant plus multiples of a program's columns and of its <see cref="LinearProgramBuilder.Epigraph"/>s, of which
/// number k stands as the negative column ~k. A column may be listed twice.
/// </summary>
internal sealed record Affine(double Constant, (int Column, double Factor)[] Terms)
{
    public bool IsConstant => Terms.Length == 0;

    public static implicit operator Affine(double constant) => new(constant, []);

    public static Affine operator *(double factor, Affine a)
    {
        if (factor == 0)
            return 0;
        return new(factor * a.Constant, Array.ConvertAll(a.Terms, term => (term.Column, factor * term.Factor)));
    }

    public static Affine operator +(Affine a, Affine b) => new(a.Constant + b.Constant, [.. a.Terms, .. b.Terms]);

    public static Affine operator -(Affine a, Affine b) => a + (-1 * b);

    public static Affine Of(int column) => new(0, [(column, 1)]);

    public static Affine Sum(IReadOnlyCollection<Affine> parts) =>
        new(parts.Sum(part => part.Constant), [.. parts.SelectMany(part => part.Terms)]);

    /// <summary>The same function, with each column once.</summary>
    public Affine Collected()
    {
        if (Terms.Length < 2)
            return this;
        var sums = Terms.AggregateBy(term => term.Column, 0.0, (sum, term) => sum + term.Factor);
        return this with { Terms = [.. sums.Where(sum => sum.Value != 0).Select(sum => (sum.Key, sum.Value))] };
    }
}
