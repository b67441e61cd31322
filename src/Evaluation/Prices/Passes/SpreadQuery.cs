using System.Runtime.CompilerServices;

namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>What the mean of some numbers s under weights w, and its standard error, are found from.</summary>
/// <param name="Plain">Σs.</param>
/// <param name="Weighted">Σw·s.</param>
/// <param name="SquaredWeights">Σw².</param>
/// <param name="Centre">Σw²·s over that.</param>
/// <param name="Deviations">Σw²·(s − Centre)².</param>
internal sealed record Spread(double Plain, double Weighted, double SquaredWeights, double Centre, double Deviations)
{
    public static Spread Read(double[] wire) => new(wire[0], wire[1], wire[2], wire[3], wire[4]);

    /// <summary>The update of Chan, Golub and LeVeque, which subtracts no large sums.</summary>
    public Spread Merge(Spread next)
    {
        var squares = SquaredWeights + next.SquaredWeights;
        var share = squares > 0 ? next.SquaredWeights / squares : 0;
        var gap = next.Centre - Centre;
        var deviations = Deviations + next.Deviations + (gap * gap * SquaredWeights * share);
        return new Spread(Plain + next.Plain, Weighted + next.Weighted, squares, Centre + (gap * share), deviations);
    }

    public double[] ToWire() => [Plain, Weighted, SquaredWeights, Centre, Deviations];
}

/// <summary>
/// Asks for the <see cref="Spread"/> of a sum of functions, each of its own expression. A lone function is summed only
/// over the scenarios that reach its lowest outcome, as it is 0 in the others.
/// </summary>
internal sealed class SpreadQuery(PricedExpression[] expressions, OutcomeFunction[] functions)
    : PriceQuery(PriceQueryKind.Spread, expressions)
{
    public override double[] Parameters => [.. functions.SelectMany(function => function.ToWire())];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double[] Answer(PriceBlock block, CancellationToken cancellation)
    {
        var lowest = functions is [var lone] ? lone.Lowest : double.NegativeInfinity;
        var terms = Array.ConvertAll(Expressions, expression => block.ValuesFrom(lowest, expression, cancellation));
        var leading = terms[0];
        CompensatedSum plain = default, weighted = default;

        // Deviations are taken from the first number, which is near enough to the others that little cancels.
        double origin = 0, squares = 0, first = 0, second = 0;
        for (var i = 0; i < leading.Values.Length; i++)
        {
            if (leading.Values[i] < lowest)
                continue;
            double number = 0;
            for (var k = 0; k < terms.Length; k++)
                number += functions[k].Of(terms[k].Values[i]);

            var weight = leading.Weight(i);
            origin = squares > 0 ? origin : number;
            var deviation = weight * (number - origin);
            plain.Add(number);
            weighted.Add(weight * number);
            squares += weight * weight;
            first += weight * deviation;
            second += deviation * deviation;
        }

        var shift = squares > 0 ? first / squares : 0;
        var deviations = Math.Max(second - (shift * first), 0);
        return new Spread(plain.Value, weighted.Value, squares, origin + shift, deviations).ToWire();
    }

    public override double[] Merge(double[] first, double[] following) =>
        Spread.Read(first).Merge(Spread.Read(following)).ToWire();

    /// <summary>Kahan's summation.</summary>
    private struct CompensatedSum
    {
        private double lost;

        public double Value { get; private set; }

        public void Add(double number)
        {
            var term = number - lost;
            var next = Value + term;
            lost = next - Value - term;
            Value = next;
        }
    }
}
