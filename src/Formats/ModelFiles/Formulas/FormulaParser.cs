using CompositeOpt.Formats.ModelFiles.Hints;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

/// <summary>Parses formulas by recursive descent.</summary>
internal sealed class FormulaParser
{
    private const string GeneratorNotLast =
        "a generator must come last; for a second index, write another 'for' without a comma";

    private static readonly string[][] OperatorsByLevel =
        [["or"], ["and"], ["<=", ">=", "==", "!=", "<", ">", "="], [".."], ["+", "-"], ["*", "/", "@"]];

    private readonly YamlScalar formula;
    private readonly Lexer lexer;
    private Token next;
    private Token last;
    private int depth;

    private FormulaParser(YamlScalar source)
    {
        formula = source;
        lexer = new(source);
        next = lexer.Next();
    }

    /// <summary>An expression or a comparison, which may end in <c>for</c>.</summary>
    public static Syntax Parse(YamlScalar source)
    {
        var parser = new FormulaParser(source);
        var formula = parser.ParseItem();
        parser.ExpectEnd();
        return formula;
    }

    /// <summary>The left side of a definition, such as <c>B[i in 1..3][j in 1..3]</c>.</summary>
    public static (NameSyntax Name, IReadOnlyList<Loop> Indices) ParseHead(YamlScalar source)
    {
        var parser = new FormulaParser(source);
        var name = parser.ParseName();
        var indices = new List<Loop>();
        while (parser.Take("["))
        {
            do
                indices.Add(parser.ParseLoop(indices.Count));
            while (parser.Take(","));
            parser.Expect("]");
        }

        parser.ExpectEnd();
        return (name, indices);
    }

    private Syntax ParseItem()
    {
        var body = ParseChain(Precedence.Or);
        if (!Sees("for"))
            return body;
        var loops = new List<Loop>();
        while (Take("for"))
            loops.Add(ParseLoop(loops.Count));
        return new GeneratorSyntax(body.Extent.To(last.Extent), body, loops);
    }

    private Loop ParseLoop(int enclosing)
    {
        CheckDepth(depth + enclosing);
        var opening = next;
        var isBracketed = Take("(");
        List<NameSyntax> indices = [ParseName()];
        while (Take(","))
            indices.Add(ParseName());
        if (isBracketed)
            Close(opening, ")");
        Expect("in");
        var values = ParseChain(Precedence.Range);
        var filter = Take("if") ? ParseChain(Precedence.Or) : null;
        return new(indices, values, filter);
    }

    private Syntax ParseChain(Precedence level)
    {
        if (level == Precedence.Power)
            return ParseSigned();
        var start = next.Extent;
        if (level == Precedence.Comparison && Take("not"))
        {
            Descend();
            var denied = ParseChain(level);
            depth--;
            return new PrefixSyntax(start.To(last.Extent), "not", denied);
        }

        var first = ParseChain(level + 1);
        if (level == Precedence.Comparison && (Sees("in") || Sees("not")))
            return ParseMembership(first);
        if (!SeesOperator(level))
            return first;
        List<Syntax> operands = [first];
        List<string> operators = [];
        while (SeesOperator(level))
        {
            if (next.Text == "=")
                throw next.Extent.Error("write '==' for an equality");
            operators.Add(Advance().Text);
            operands.Add(ParseChain(level + 1));
        }

        return new ChainSyntax(start.To(last.Extent), level, operands, operators);
    }

    private Syntax ParseMembership(Syntax element)
    {
        var isDenied = Take("not");
        Expect("in");
        var set = ParseChain(Precedence.Range);
        var membership = new MembershipSyntax(element.Extent.To(last.Extent), element, set);
        return isDenied ? new PrefixSyntax(membership.Extent, "not", membership) : membership;
    }

    // A sign binds less tightly than a power on its right, and an exponent may have a sign: -x^-2 is -(x^(-2)).
    private Syntax ParseSigned()
    {
        Descend();
        var start = next.Extent;
        Syntax result;
        if (Take("+"))
        {
            result = ParseSigned();
        }
        else if (Take("-"))
        {
            var operand = ParseSigned();
            result = new PrefixSyntax(start.To(last.Extent), "-", operand);
        }
        else
        {
            result = ParseIndexed();
            if (Take("^"))
            {
                var exponent = ParseSigned();
                result = new ChainSyntax(start.To(last.Extent), Precedence.Power, [result, exponent], ["^"]);
            }
        }

        depth--;
        return result;
    }

    private Syntax ParseIndexed()
    {
        var start = next.Extent;
        var depthOutside = depth;
        var target = ParsePrimary();
        while (Take("["))
        {
            var opening = last;
            var indices = new List<Syntax>();
            do
            {
                Descend();
                indices.Add(ParseChain(Precedence.Range));
            }
            while (Take(","));
            Close(opening, "]");
            target = new IndexSyntax(start.To(last.Extent), target, indices);
        }

        depth = depthOutside;
        return target;
    }

    private Syntax ParsePrimary()
    {
        var first = next;
        if (first.Kind == TokenKind.Number)
            return new NumberSyntax(Advance().Extent, first.Value);
        if (first.Kind == TokenKind.Label)
            return new LabelSyntax(Advance().Extent, new SimpleSet("", [LabelText.Tidy(first.Text)]));
        if (Take("("))
        {
            List<Syntax> inner = [ParseItem()];
            while (inner[0] is not GeneratorSyntax && Take(","))
                inner.Add(ParseChain(Precedence.Or));
            Close(first, ")");
            var extent = first.Extent.To(last.Extent);
            return inner is [var only] ? only with { Extent = extent } : new TupleSyntax(extent, inner);
        }

        if (Take("["))
        {
            var items = ParseItems("]");
            return new ListSyntax(first.Extent.To(last.Extent), items);
        }

        if (first.Kind is TokenKind.End or TokenKind.Symbol || Sees("for"))
            throw Unexpected("a number, a name or '('");
        var name = ParseName();
        if (first.Kind == TokenKind.QuotedName || !Sees("("))
            return name;
        Advance();
        var arguments = ParseItems(")");
        return new CallSyntax(first.Extent.To(last.Extent), name.Name, arguments);
    }

    private List<Syntax> ParseItems(string closing)
    {
        var opening = last;
        var items = new List<Syntax>();
        while (!Sees(closing))
        {
            items.Add(closing == ")" ? ParseArgument() : ParseItem());
            if (items[^1] is GeneratorSyntax && Sees(","))
                throw next.Extent.Error(GeneratorNotLast);
            if (!Take(","))
                break;
        }

        Close(opening, closing);
        if (DecimalCommas.Find(formula.Text, items.ConvertAll(item => item.Extent.Start)) is { } comma)
            formula.Source.Warn(formula.Locate(comma), DecimalCommas.Warning);
        return items;
    }

    private Syntax ParseArgument()
    {
        if (next.Kind != TokenKind.Name || !lexer.IsBeforeAssignment)
            return ParseItem();
        var name = Advance();
        Advance();
        var argument = ParseChain(Precedence.Or);
        return new NamedSyntax(name.Extent.To(last.Extent), name.Text, argument);
    }

    private NameSyntax ParseName()
    {
        if (next.Kind is not (TokenKind.Name or TokenKind.QuotedName))
            throw Unexpected("a name");
        var name = Advance();
        return new(name.Extent, name.Text);
    }

    private bool Sees(string text) => next.Kind is TokenKind.Symbol or TokenKind.Name && next.Text == text;

    private bool SeesOperator(Precedence level) =>
        next.Kind is TokenKind.Symbol or TokenKind.Name && OperatorsByLevel[(int)level].Contains(next.Text);

    private Token Advance()
    {
        last = next;
        next = lexer.Next();
        return last;
    }

    /// <summary>Passes over the next token if it is this one.</summary>
    private bool Take(string text)
    {
        if (!Sees(text))
            return false;
        Advance();
        return true;
    }

    private void Expect(string text)
    {
        if (!Sees(text))
            throw Unexpected($"'{text}'");
        Advance();
    }

    private void Close(Token opening, string closing)
    {
        if (next.Kind == TokenKind.End)
            throw opening.Extent.Error($"this '{opening.Text}' is never closed");
        Expect(closing);
    }

    private void ExpectEnd()
    {
        if (next.Kind != TokenKind.End)
            throw Unexpected("an operator or the end of the expression");
    }

    private void Descend()
    {
        depth++;
        CheckDepth(depth);
    }

    private void CheckDepth(int reached)
    {
        if (reached > Limits.ExpressionDepth)
            throw next.Extent.Error($"the expression is nested deeper than the limit of {Limits.ExpressionDepth}");
    }

    private InputException Unexpected(string expected)
    {
        if (next.Kind == TokenKind.End)
            return next.Extent.Error($"the expression ends where {expected} should follow");
        var found = Spelling.Quote(next.Extent.Text);
        return next.Extent.Error($"expected {expected}, but found {found}{Advice(expected)}");
    }

    private string Advice(string expected)
    {
        if (Sees(",") && last.Kind == TokenKind.Number)
            return $"; {DecimalCommas.Advice}";
        if (Sees("if") || last is { Kind: TokenKind.Name, Text: "if" })
            return $"; {FunctionHints.Conditional}";
        var endsOperand = last.Kind is TokenKind.Number or TokenKind.Name or TokenKind.QuotedName
            || last.Text is ")" or "]";
        var startsOperand = next.Kind != TokenKind.Symbol || Sees("(");
        return endsOperand && startsOperand && expected != "'in'" ? "; a product needs '*'" : "";
    }
}
