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

    public LiftedProblem(ProblemShape shape, LiftedTerms terms)
    {
        original = shape;
        Terms = terms;
        Lower = Joined(shape.Region.Lower, terms.Lower);
        Upper = Joined(shape.Region.Upper, terms.Upper);
        Rows = [.. shape.Region.Rows, .. terms.Rows];
    }

    public LiftedTerms Terms { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public List<LinearRow> Rows { get; }

    /// <summary>The number of entries of x.</summary>
    public int Decisions => original.Start.Length;

    /// <summary>The value and gradient of each row at a point, from those of its smooth part.</summary>
    public Tangent[] Tangents(Tangent[] smooth, double[] point)
    {
        var tangents = new Tangent[smooth.Length];
        var sum = new SparseSum(point.Length);
        for (var row = 0; row < tangents.Length; row++)
        {
            var (constant, slope) = Terms.Sums[row];
            var value = smooth[row].Value + constant + slope.Dot(point);
            sum.Add(smooth[row].Gradient, 1);
            sum.Add(slope, 1);
            if (row == 0 && Terms.Hessian is { } hessian)
            {
                var image = SparseVector.Of(Product(hessian, point));
                value += image.Dot(point) / 2;
                sum.Add(image, 1);
            }

            tangents[row] = new Tangent(value, sum.Take());
        }

        return tangents;
    }

    /// <summary>A solution as the checker takes it. The ranges that X implies for x hold here too.</summary>
    public Evidence EvidenceOf(double[] point, Multipliers multipliers, Tangent[] smooth)
    {
        var lower = Joined(original.Region.ImpliedLower, Terms.Lower);
        var upper = Joined(original.Region.ImpliedUpper, Terms.Upper);
        var shape = original with { Start = point, Region = Polyhedron.AsGiven(lower, upper, Rows), Terms = [] };
        var model = new LocalModel(shape, point, Tangents(smooth, point), [], []);
        return new Evidence(model, multipliers);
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
