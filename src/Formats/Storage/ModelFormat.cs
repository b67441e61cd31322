using System.Security.Cryptography;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Formats.Storage;

/// <summary>A model as versioned data. One that is read back gives the same bits as the one that was written.</summary>
internal static class ModelFormat
{
    /// <summary>
    /// Version 2 added the labels, at the end. A model of version 1 opens as one that has none. Version 3 added limits
    /// on probabilities, the ways of sampling, and after the labels the integer variables. A sample of an earlier
    /// version stays plain.
    /// </summary>
    public const int Version = 3;

    private const string What = "the stored model";

    /// <summary>The relations, at the positions by which they are stored.</summary>
    private static readonly Relation[] Relations =
    [
        Relation.AtMost, Relation.AtLeast, Relation.Equal, Relation.BufferedProbabilityAtMost,
        Relation.ProbabilityAtMost,
    ];

    /// <summary>The same model, with its table cut into chunks. That reads the whole table, so do it once.</summary>
    public static Model Chunked(Model model) =>
        model.Scenarios is null ? model : model with { Scenarios = ScenarioFormat.Storable(model.Scenarios) };

    /// <summary>The model without the chunks of its table, which it names by their hashes.</summary>
    public static byte[] Write(Model model) => Bytes(model, describe: true);

    /// <summary>A hash of the mathematics and the data, without comments, layout or the paths of files.</summary>
    public static string Fingerprint(Model model) =>
        Convert.ToHexStringLower(SHA256.HashData(Bytes(model, describe: false)));

    /// <summary>Reads a model.</summary>
    /// <param name="bytes">What <see cref="Write"/> gave.</param>
    /// <param name="fetchChunk">Gives the chunk with a hash, when a scenario in it is first needed.</param>
    /// <param name="admitNodes">Sees the number of expressions before they are made, and may refuse it.</param>
    public static Model Read(byte[] bytes, Func<string, byte[]> fetchChunk, Action<int>? admitNodes = null) =>
        BinaryFormat.Read(bytes, What, reader => new Reader(reader).Read(fetchChunk, admitNodes ?? (_ => { })));

    private static byte[] Bytes(Model model, bool describe) =>
        BinaryFormat.Write(writer => new Writer(writer, describe).Write(model));

    /// <summary>Writes a model, and if <paramref name="describe"/> is set, its texts and their places too.</summary>
    private sealed class Writer(BinaryWriter writer, bool describe)
    {
        private readonly Dictionary<string, int> texts = [];
        private Dictionary<Node, int> numbers = [];

        public void Write(Model model)
        {
            model = Chunked(model);

            // Checkpoints and jobs of earlier versions hold a fingerprint, which their models must still have.
            var version = describe || model.HasIntegers ? Version : LabelFormat.HasLabels(model) ? 2 : 1;
            writer.Write(version);
            numbers = GraphFormat.Write(writer, model.AllRoots(), Write);
            writer.WriteOptional(describe ? model.Name : null);
            writer.WriteList(model.Variables, Write);
            Write(model.Objective);
            writer.Write(model.Maximize);
            writer.WriteList(model.Constraints, Write);
            ScenarioFormat.Write(writer, model.Scenarios, describe);
            writer.WriteList(model.SecondStages, Write);
            writer.WriteList(describe ? model.Warnings : [], writer.Write);
            if (version > 1)
                LabelFormat.Write(writer, model, WriteShared);
            if (version > 2)
                IntegerFormat.Write(writer, model);
        }

        private void Write(Node node) => writer.Write7BitEncodedInt(numbers[node]);

        private void Write(Variable variable)
        {
            writer.Write(variable.Name);
            writer.Write(variable.IsVector);
            writer.WriteNumbers(variable.Lower);
            writer.WriteNumbers(variable.Upper);
            writer.WriteNumbers(variable.Start);
        }

        private void Write(Constraint constraint)
        {
            Write(constraint.Left);
            writer.WriteCode(constraint.Relation, Relations);
            Write(constraint.Right);
            Write(constraint.Origin);
            writer.WriteList(describe ? constraint.CutSets : [], writer.Write);
        }

        private void Write(SecondStage stage)
        {
            writer.Write(stage.Name);
            writer.WriteList(stage.Variables, Write);
            Write(stage.Objective);
            writer.WriteList(stage.Constraints, Write);
            Write(stage.Origin);
        }

        private void Write(Origin? origin)
        {
            writer.Write(describe && origin is not null);
            if (!describe || origin is null)
                return;
            WriteShared(origin.Text);
            writer.Write(origin.Location is not null);
            if (origin.Location is not { } location)
                return;
            WriteShared(location.File);
            writer.Write7BitEncodedInt(location.Line);
            writer.Write7BitEncodedInt(location.Column);
        }

        // A generator gives thousands of nodes the same text, so each text is spelt out only where it first occurs.
        private void WriteShared(string text)
        {
            var isNew = texts.TryAdd(text, texts.Count);
            writer.Write7BitEncodedInt(texts[text]);
            if (isNew)
                writer.Write(text);
        }
    }

    private sealed class Reader(BinaryReader reader)
    {
        private readonly List<string> texts = [];
        private Node[] nodes = [];

        public Model Read(Func<string, byte[]> fetchChunk, Action<int> admitNodes)
        {
            var version = reader.ReadVersion(Version, What);
            nodes = GraphFormat.Read(reader, ReadOrigin, admitNodes);
            var model = new Model
            {
                Name = reader.ReadOptional(),
                Variables = reader.ReadList(ReadVariable),
                Objective = ReadNode(),
                Maximize = reader.ReadBoolean(),
                Constraints = reader.ReadList(ReadConstraint),
                Scenarios = ScenarioFormat.Read(reader, fetchChunk),
                SecondStages = reader.ReadList(ReadStage),
                Warnings = reader.ReadList(reader.ReadString),
            };

            RequireIndicesBelow(Leaf.Variable, model.Variables.Sum(variable => variable.Size));
            RequireIndicesBelow(Leaf.Column, model.Scenarios?.Columns.Count ?? 0);
            RequireIndicesBelow(Leaf.Recourse, model.SecondStages.Count);
            model = version > 1 ? LabelFormat.Read(reader, model, ReadShared) : model;
            return version > 2 ? IntegerFormat.Read(reader, model) : model;
        }

        private void RequireIndicesBelow(Leaf kind, int count)
        {
            var isBeyond = nodes.Any(node => node.Operation == kind && node.Index >= count);
            BinaryFormat.Require(!isBeyond, $"it uses a {kind.Name} that it lacks");
        }

        private Node ReadNode() => nodes[reader.Read7BitEncodedInt()];

        private Variable ReadVariable()
        {
            var name = reader.ReadString();
            var isVector = reader.ReadBoolean();
            var lower = reader.ReadNumbers();
            var upper = reader.ReadNumbers();
            var start = reader.ReadNumbers();
            var variable = new Variable(name, isVector, lower, upper, start);
            var sizesAgree = upper.Length == variable.Size && start.Length == variable.Size;
            BinaryFormat.Require(sizesAgree && (isVector || variable.Size == 1), "a variable's bounds differ in size");
            return variable;
        }

        private Constraint ReadConstraint()
        {
            var left = ReadNode();
            var relation = reader.ReadCode(Relations, "a constraint");
            var right = ReadNode();
            var origin = ReadRequiredOrigin();
            return new Constraint(left, relation, right, origin) { CutSets = reader.ReadList(reader.ReadString) };
        }

        private SecondStage ReadStage()
        {
            var name = reader.ReadString();
            var variables = reader.ReadList(ReadVariable);
            var objective = ReadNode();
            var constraints = reader.ReadList(ReadConstraint);
            return new(name, variables, objective, constraints, ReadRequiredOrigin());
        }

        private Origin ReadRequiredOrigin() =>
            ReadOrigin() ?? throw new InvalidDataException("a statement has no text");

        private Origin? ReadOrigin() => reader.ReadBoolean() ? new Origin(ReadShared(), ReadLocation()) : null;

        private SourceLocation? ReadLocation() =>
            reader.ReadBoolean() ? new(ReadShared(), reader.Read7BitEncodedInt(), reader.Read7BitEncodedInt()) : null;

        private string ReadShared()
        {
            var number = reader.Read7BitEncodedInt();
            if (number == texts.Count)
                texts.Add(reader.ReadString());
            return texts[number];
        }
    }
}
