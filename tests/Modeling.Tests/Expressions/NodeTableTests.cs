using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Modeling.Tests.Expressions;

public sealed class NodeTableTests
{
    [Fact]
    public void Equal_contents_give_one_node_and_different_ones_two_as_in_a_dictionary()
    {
        var random = new Random(3);
        var table = new NodeTable(new Graph());
        List<Node> nodes = [table.Intern(Leaf.Constant, [], double.NaN)];
        Dictionary<string, Node> known = new() { ["constant NaN "] = nodes[0] };
        Operation[] operations = [Leaf.Constant, Leaf.Input, Operations.Sum, Operations.Max];
        for (var k = 0; k < 30_000; k++)
        {
            var operation = operations[random.Next(operations.Length)];
            Node[] arguments = operation is Leaf ? [] : random.GetItems([.. nodes.Take(40)], random.Next(1, 4));
            double value = operation is not Leaf ? 0 : k % 100 == 0 ? double.NaN : random.Next(3000);
            var node = table.Intern(operation, arguments, value);
            var ids = string.Join(' ', arguments.Select(argument => argument.Id));
            var contents = FormattableString.Invariant($"{operation.Name} {value} {ids}");
            var isNew = known.TryAdd(contents, node);
            if (isNew)
                nodes.Add(node);
            Assert.Same(known[contents], node);
        }

        Assert.Equal(Enumerable.Range(0, table.Count), nodes.Select(node => node.Id));
    }
}
