namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>The kind of a query, as it travels.</summary>
internal enum PriceQueryKind
{
    Survey,
    Cause,
    Interval,
    Density,
    Spread,
    Leaders,
    List,
    Trial,
}

/// <summary>
/// A question about the values of some expressions at a decision. Its answer is a run of numbers, which depends on the
/// question alone. A weight is a scenario's probability, or 1 if all are equally likely.
/// </summary>
internal abstract class PriceQuery(PriceQueryKind kind, params PricedExpression[] expressions)
{
    public PriceQueryKind Kind => kind;

    public PricedExpression[] Expressions => expressions;

    /// <summary>The numbers that this kind of question takes, as they travel.</summary>
    public virtual double[] Parameters => [];

    public abstract double[] Answer(PriceBlock block, CancellationToken cancellation);

    /// <summary>The answer for some scenarios and those that follow them. By default it is the sum.</summary>
    public virtual double[] Merge(double[] first, double[] following) => Add(first, following, first.Length);

    /// <summary>Merges all the blocks' answers over the same binary tree as silos do, and overwrites them.</summary>
    public virtual double[] MergeAll(double[][] answers)
    {
        for (var gap = 1; gap < answers.Length; gap *= 2)
        {
            for (var k = 0; k + gap < answers.Length; k += 2 * gap)
                answers[k] = Merge(answers[k], answers[k + gap]);
        }

        return answers[0];
    }

    /// <summary>The sums of the leading numbers of two answers, and then the other numbers of each in turn.</summary>
    protected static double[] Add(double[] first, double[] following, int leading)
    {
        double[] merged = [.. first, .. following.AsSpan(leading)];
        for (var k = 0; k < leading; k++)
            merged[k] += following[k];
        return merged;
    }
}
