using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Relaxations;

/// <summary>
/// A problem with its terms replaced by <see cref="LiftedTerms"/>. It has no terms, its variables are x and then w, and
/// the rows of its X are the problem's and then the model's.
/// </summary>
internal sealed class LiftedProblem
{
    private readonly ProblemShape original;
    private readonly SparseSum sum;

    public LiftedProblem(ProblemShape shape, LiftedTerms terms)
    {
        original = shape;
        Terms = terms;
        Lower = Joined(shape.Region.Lower, terms.Lower);
        Upper = Joined(shape.Region.Upper, terms.Upper);
        sum = new SparseSum(Lower.Length);
        Rows = [.. shape.Region.Rows, .. terms.Rows];
    }

    public LiftedTerms Terms { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public List<LinearRow> Rows { get; }

    /// <summary>The number of entries of x.</summary>
    public int Decisions => original.Start.Length;

    /// <summary>The value and gradient of each row at 0, from those of its smooth part.</summary>
    public Tangent[] AtZero(Tangent[] smooth) => [.. smooth.Select((part, row) => Added(part, Terms.Sums[row]))];

    /// <summary>
    /// A solution as the checker takes it. The ranges that X implies for x hold here too. Each row's sum is a term with
    /// one cut, so that the checker sees it cancel the smooth part's slope, and knows what is only rounding.
    /// </summary>
    public Evidence EvidenceOf(double[] point, Multipliers multipliers, Tangent[] smooth)
    {
        var lower = Joined(original.Region.ImpliedLower, Terms.Lower);
        var upper = Joined(original.Region.ImpliedUpper, Terms.Upper);
        var terms = new Term[smooth.Length];
        var values = new double[smooth.Length];
        List<BundleCut> cuts = [];
        for (var row = 0; row < smooth.Length; row++)
        {
            var (constant, slope) = Terms.Sums[row];
            terms[row] = new Term(row, CutLife.Global);
            values[row] = constant + slope.Dot(point);
            cuts.Add(new BundleCut { Term = row, Level = values[row], Slope = slope });
        }

        var shape = original with { Start = point, Region = Polyhedron.AsGiven(lower, upper, Rows), Terms = terms };
        var model = new LocalModel(shape, point, [WithCurvature(smooth[0], point), .. smooth[1..]], values, cuts);
        return new Evidence(model, multipliers with { Cuts = multipliers.Rows });
    }

    /// <summary>Adds the tangent of the terms' quadratic form to that of the objective's smooth part.</summary>
    private Tangent WithCurvature(Tangent objective, double[] point)
    {
        if (Terms.Hessian is not { } hessian)
            return objective;
        var image = SparseVector.Of(Product(hessian, point));
        return Added(objective, new Tangent(image.Dot(point) / 2, image));
    }

    private Tangent Added(Tangent first, Tangent second)
    {
        sum.Add(first.Gradient, 1);
        sum.Add(second.Gradient, 1);
        return new Tangent(first.Value + second.Value, sum.Take());
    }

    private static double[] Joined(double[] first, double[] second)
    {
        var joined = new double[first.Length + second.Length];
        first.CopyTo(joined, 0);
        second.CopyTo(joined, first.Length);
        return joined;
    }

    private static double[] Product(SparseMatrix matrix, double[] point)
    {
        var product = new double[point.Length];
        for (var j = 0; j < matrix.ColumnCount; j++)
        {
            for (var k = matrix.Starts[j]; k < matrix.Starts[j + 1]; k++)
                product[matrix.Rows[k]] += matrix.Values[k] * point[j];
        }

        return product;
    }
}
