using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Linear.Scaling;

/// <summary>How much a number says of the size of a row or variable. Only the firmest kind at hand is heeded.</summary>
internal enum SizeClue
{
    /// <summary>The size must be about this, as with a demand.</summary>
    Firm,

    /// <summary>It would be this if something unknown were 1.</summary>
    Guess,

    /// <summary>It is at most this, and the limit may be a huge number that stands for none.</summary>
    Limit,
}

/// <summary>
/// Finds units in which a program's coefficients are near 1, and so are its decisions. Writing the program in other
/// units changes those that are found in just the same way, so the program that a solver sees stays as it is.
/// </summary>
/// <remarks>
/// This is the scaling of Curtis and Reid (1972): the least-squares fit of log₂|aᵢⱼ| by rᵢ − uⱼ, where row i gets the
/// unit 2^rᵢ and variable j gets 2^uⱼ. The costs count as one more row, the roots of the Hessian's diagonal as another,
/// and the firm sides as one more column. The fit leaves a common factor open in each connected part of the program,
/// which the clues settle. They lean low: a solver's tolerances have far more room for large decisions than for small
/// ones.
/// </remarks>
internal sealed class UnitFit(int rows, int columns)
{
    /// <summary>The fit is rounded to powers of two, so it is done when no exponent would move by this much.</summary>
    private const double SettledExponent = 1e-4;

    /// <summary>
    /// An iteration carries a size one row further, and rows this far apart hardly affect each other.
    /// </summary>
    private const int MostIterations = 1000;

    /// <summary>Products of a few units must stay far from overflow.</summary>
    private const int LargestExponent = 200;

    // The nodes of a graph are the columns, the column of sides, the rows, and the rows of costs and of curvatures.
    private readonly int nodes = columns + rows + 3;
    private readonly List<Edge> edges = [];
    private readonly List<Clue> clues = [];

    private int SideNode => columns;

    private int CostNode => RowNode(rows);

    private int CurvatureNode => RowNode(rows + 1);

    /// <summary>The units of a linear program, of which a side is firm if it keeps its row away from 0.</summary>
    public static ProgramUnits Of(LinearProgram program)
    {
        var fit = new UnitFit(program.Matrix.RowCount, program.Matrix.ColumnCount);
        foreach (var (row, column, value) in program.Matrix.Entries())
            fit.AddCoefficient(row, column, value);
        for (var j = 0; j < program.Cost.Length; j++)
        {
            fit.AddCost(j, program.Cost[j]);
            fit.AddLimit(j, program.Lower[j]);
            fit.AddLimit(j, program.Upper[j]);
        }

        for (var i = 0; i < program.RowLower.Length; i++)
        {
            fit.AddSide(i, program.RowLower[i], program.RowLower[i] > 0 ? SizeClue.Firm : SizeClue.Limit);
            fit.AddSide(i, program.RowUpper[i], program.RowUpper[i] < 0 ? SizeClue.Firm : SizeClue.Limit);
        }

        return fit.Solve();
    }

    /// <summary>Here and below, a number that is 0 or not finite says nothing, and is left out.</summary>
    public void AddCoefficient(int row, int column, double value) => AddEdge(RowNode(row), column, value);

    public void AddCost(int column, double cost) => AddEdge(CostNode, column, cost);

    public void AddCurvature(int column, double diagonal) => AddEdge(CurvatureNode, column, Math.Sqrt(diagonal));

    public void AddLimit(int column, double limit) => AddClue(column, limit, SizeClue.Limit);

    public void AddSide(int row, double side, SizeClue kind)
    {
        AddClue(RowNode(row), side, kind);
        if (kind == SizeClue.Firm)
            AddEdge(RowNode(row), SideNode, side);
    }

    public ProgramUnits Solve()
    {
        var exponents = LeastSquares();
        var parts = ConnectedParts();
        var shifts = Shifts(exponents, parts);
        for (var node = 0; node < nodes; node++)
            exponents[node] += shifts[parts[node]];

        // The cost's unit is the larger of its typical linear and quadratic terms.
        double Term(int node, int power) =>
            edges.Exists(edge => edge.Row == node) ? power * exponents[node] : double.NegativeInfinity;
        var cost = Math.Max(Term(CostNode, 1), Term(CurvatureNode, 2));
        var units = Array.ConvertAll(exponents, PowerOfTwo);
        return new(units[..columns], units[RowNode(0)..RowNode(rows)], double.IsFinite(cost) ? PowerOfTwo(cost) : 1);
    }

    private static double PowerOfTwo(double exponent) =>
        Math.ScaleB(1, (int)Math.Clamp(Math.Round(exponent), -LargestExponent, LargestExponent));

    private int RowNode(int row) => columns + 1 + row;

    private void AddEdge(int rowNode, int column, double value)
    {
        if (double.IsNormal(value))
            edges.Add(new Edge(rowNode, column, Math.Log2(Math.Abs(value))));
    }

    private void AddClue(int node, double size, SizeClue kind)
    {
        if (double.IsNormal(size))
            clues.Add(new Clue(node, Math.Log2(Math.Abs(size)), kind));
    }

    /// <summary>Conjugate gradients on the normal equations, whose matrix is the graph's Laplacian.</summary>
    private double[] LeastSquares()
    {
        var degrees = new double[nodes];
        var residual = new double[nodes];
        foreach (var (row, column, log) in edges)
        {
            degrees[row]++;
            degrees[column]++;
            residual[row] += log;
            residual[column] -= log;
        }

        var exponents = new double[nodes];
        var moves = new double[nodes];
        var direction = new double[nodes];
        var product = new double[nodes];
        var previousSquare = double.PositiveInfinity;
        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            for (var node = 0; node < nodes; node++)
                moves[node] = degrees[node] == 0 ? 0 : residual[node] / degrees[node];
            var square = Dense.Dot(residual, moves);
            if (square <= SettledExponent * SettledExponent)
                break;

            Dense.Add(moves, square / previousSquare, direction);
            (direction, moves) = (moves, direction);
            MultiplyByLaplacian(direction, product);
            var length = square / Dense.Dot(direction, product);
            Dense.Add(exponents, length, direction);
            Dense.Add(residual, -length, product);
            previousSquare = square;
        }

        return exponents;
    }

    private void MultiplyByLaplacian(double[] vector, double[] product)
    {
        Array.Clear(product);
        foreach (var edge in edges)
        {
            var difference = vector[edge.Row] - vector[edge.Column];
            product[edge.Row] += difference;
            product[edge.Column] -= difference;
        }
    }

    /// <summary>For each node, the one that stands for all that it is connected to.</summary>
    private int[] ConnectedParts()
    {
        var parents = Enumerable.Range(0, nodes).ToArray();
        int Root(int node)
        {
            while (parents[node] != node)
            {
                parents[node] = parents[parents[node]];
                node = parents[node];
            }

            return node;
        }

        foreach (var edge in edges)
            parents[Root(edge.Row)] = Root(edge.Column);
        for (var node = 0; node < nodes; node++)
            parents[node] = Root(node);
        return parents;
    }

    /// <summary>
    /// For each part: the lower quartile of what its firmest clues ask for, or the least of its limits.
    /// </summary>
    private double[] Shifts(double[] exponents, int[] parts)
    {
        var cluesByPart = new List<Clue>?[nodes];
        foreach (var clue in clues)
            (cluesByPart[parts[clue.Node]] ??= []).Add(clue);

        var shifts = new double[nodes];
        for (var part = 0; part < nodes; part++)
        {
            if (cluesByPart[part] is not { } own)
                continue;
            var firmest = (SizeClue)own.Min(clue => (int)clue.Kind);
            var wanted = own.FindAll(clue => clue.Kind == firmest).ConvertAll(clue => clue.Log - exponents[clue.Node]);
            wanted.Sort();
            shifts[part] = wanted[firmest == SizeClue.Limit ? 0 : wanted.Count / 4];
        }

        return shifts;
    }

    private sealed record Edge(int Row, int Column, double Log);

    private sealed record Clue(int Node, double Log, SizeClue Kind);
}
