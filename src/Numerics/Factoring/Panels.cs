namespace CompositeOpt.Numerics.Factoring;

/// <summary>
/// Neighbouring columns of a factor that have the same rows, and are stored as a dense block, column by column.
/// </summary>
/// <param name="First">The position of the first column.</param>
/// <param name="Width">The number of columns.</param>
/// <param name="RowStart">Where its rows begin in <see cref="Panels.Rows"/>.</param>
/// <param name="Height">The number of rows. Only a supernode's begin with its own columns.</param>
/// <param name="ValueStart">Where its block begins among the factor's values.</param>
internal readonly record struct Panel(int First, int Width, int RowStart, int Height, int ValueStart);

/// <summary>
/// The symbolic factor. Nodes have positions: the twigs, then the leaves, then the core. The panels are the groups
/// of leaves, and then the supernodes of the core.
/// </summary>
internal sealed class Panels
{
    /// <summary>The widest supernode. Wider ones would store much of their unused upper triangle.</summary>
    private const int MostWidth = 384;

    /// <summary>A column joins a supernode if the zeros that are then stored are at most this share of it.</summary>
    private const double ZeroShare = 0.1;

    /// <summary>So many more zeros cost less than the overhead of another supernode.</summary>
    private const int FreeZeros = 12;

    public Panels(Elimination elimination)
    {
        var (condensation, tree) = (elimination.Condensation, elimination.Tree);
        var core = Array.ConvertAll(tree.Order, index => condensation.Core[index]);
        Nodes = [.. condensation.Twigs, .. condensation.Leaves, .. core];
        Graph = condensation.Graph;
        Positions = Graph.Inverse(Nodes);
        TwigCount = condensation.Twigs.Length;
        CoreStart = TwigCount + condensation.Leaves.Length;
        GroupCount = condensation.Patterns.Count;

        var firsts = Supernodes(tree);
        All = new Panel[GroupCount + firsts.Count - 1];
        Owners = new int[Nodes.Length];
        var rowCount = 0;
        for (var index = 0; index < All.Length; index++)
        {
            var (first, width, height) = index < GroupCount
                ? ShapeOfGroup(condensation, index)
                : ShapeOfSupernode(tree, firsts[index - GroupCount], firsts[index - GroupCount + 1]);
            All[index] = new Panel(first, width, rowCount, height, ValueCount);
            Owners.AsSpan(first, width).Fill(index);
            rowCount += height;
            ValueCount += width * height;
        }

        Rows = new int[rowCount];
        ListGroupRows(condensation.Patterns, tree);
        ListSupernodeRows(condensation.CoreGraph, tree);
    }

    /// <summary>The pattern of the matrix, as <see cref="Peeling.Graph"/> has it.</summary>
    public Graph Graph { get; }

    /// <summary>The node at each position.</summary>
    public int[] Nodes { get; }

    public int[] Positions { get; }

    public int TwigCount { get; }

    /// <summary>The first position of the core.</summary>
    public int CoreStart { get; }

    /// <summary>The number of panels that are groups of leaves.</summary>
    public int GroupCount { get; }

    public Panel[] All { get; }

    /// <summary>The index of the panel that holds the column at each position.</summary>
    public int[] Owners { get; }

    /// <summary>The rising positions of each panel's rows.</summary>
    public int[] Rows { get; }

    public int ValueCount { get; }

    public ReadOnlySpan<int> RowsOf(in Panel panel) => Rows.AsSpan(panel.RowStart, panel.Height);

    /// <summary>The first column of each supernode, and the end of the last. Each is a path in the tree.</summary>
    private static List<int> Supernodes(EliminationTree tree)
    {
        List<int> firsts = [0];
        var heights = tree.Heights;
        for (var first = 0; first < heights.Length; first = firsts[^1])
        {
            var end = first + 1;
            for (double entries = heights[first]; end < heights.Length && tree.Parents[end - 1] == end; end++)
            {
                entries += heights[end];
                double width = end - first + 1;
                var stored = width * (heights[end] + (width - 1) / 2);
                if (stored - entries > ZeroShare * stored + FreeZeros)
                    break;
            }

            var parts = (end - first + MostWidth - 1) / MostWidth;
            for (var part = 1; part <= parts; part++)
                firsts.Add(first + (end - first) * part / parts);
        }

        return firsts;
    }

    private (int First, int Width, int Height) ShapeOfGroup(Condensation condensation, int group)
    {
        var starts = condensation.GroupStarts;
        return (TwigCount + starts[group], starts[group + 1] - starts[group], condensation.Patterns.Degree(group));
    }

    private (int First, int Width, int Height) ShapeOfSupernode(EliminationTree tree, int first, int end) =>
        (CoreStart + first, end - first, end - first - 1 + tree.Heights[end - 1]);

    private void ListGroupRows(Graph patterns, EliminationTree tree)
    {
        for (var group = 0; group < GroupCount; group++)
        {
            var rows = Rows.AsSpan(All[group].RowStart, All[group].Height);
            var pattern = patterns[group];
            for (var k = 0; k < rows.Length; k++)
                rows[k] = CoreStart + tree.Columns[pattern[k]];
            rows.Sort();
        }
    }

    /// <summary>A row is in each supernode on the way up the tree from each of its entries in the matrix.</summary>
    private void ListSupernodeRows(Graph graph, EliminationTree tree)
    {
        var listed = new int[All.Length];
        var lastRows = Graph.Unset(All.Length);
        for (var row = CoreStart; row < Nodes.Length; row++)
        {
            Append(Owners[row], row);
            foreach (var neighbour in graph[tree.Order[row - CoreStart]])
            {
                var column = CoreStart + tree.Columns[neighbour];
                while (column < row && lastRows[Owners[column]] != row)
                {
                    var index = Owners[column];
                    Append(index, row);
                    column = CoreStart + tree.Parents[All[index].First + All[index].Width - 1 - CoreStart];
                }
            }
        }

        void Append(int index, int row)
        {
            Rows[All[index].RowStart + listed[index]++] = row;
            lastRows[index] = row;
        }
    }
}
