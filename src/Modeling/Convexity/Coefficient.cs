namespace CompositeOpt.Modeling.Convexity;

/// <summary>
/// A computed number, with a bound on what rounding has done to it. The bound adds up the errors that did occur, so it
/// stays 0 while the arithmetic is exact, and it shows when cancellation has left nothing but noise.
/// </summary>
internal readonly record struct Coefficient(double Value, double Error = 0)
{
    /// <summary>Below this size the error of a product or a quotient may itself be lost in underflow.</summary>
    private const double Tiny = 1e-290;

    public static Coefficient One => new(1);

    /// <summary>Whether it is 0 for certain.</summary>
    public bool IsZero => Value == 0 && Error == 0;

    public static Coefficient operator +(Coefficient a, Coefficient b)
    {
        // Knuth's two-sum gives the exact error of an addition.
        var sum = a.Value + b.Value;
        var partOfB = sum - a.Value;
        var rounding = (a.Value - (sum - partOfB)) + (b.Value - partOfB);
        return new(sum, a.Error + b.Error + Math.Abs(rounding));
    }

    public static Coefficient operator *(Coefficient a, Coefficient b)
    {
        if (a.IsZero || b.IsZero)
            return default;
        var product = a.Value * b.Value;
        var rounding = Math.Abs(product) < Tiny ? Tiny : Math.FusedMultiplyAdd(a.Value, b.Value, -product);
        var inherited = (Math.Abs(a.Value) * b.Error) + (a.Error * (Math.Abs(b.Value) + b.Error));
        return new(product, inherited + Math.Abs(rounding));
    }

    public static Coefficient Reciprocal(double divisor)
    {
        var quotient = 1 / divisor;
        return new(quotient, Math.Abs(Math.FusedMultiplyAdd(quotient, divisor, -1) * quotient));
    }
}
