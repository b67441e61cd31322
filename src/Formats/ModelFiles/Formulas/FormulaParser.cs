using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

/// <summary>Parses formulas by recursive descent.</summary>
internal sealed class FormulaParser
{
    private static readonly string[][] OperatorsByLevel =
        [["or"], ["and"], ["<=", ">=", "==", "!=", "<", ">", "="], [".."], ["+", "-"], ["*", "/"]];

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
        var (name, indices) = (parser.ParseName(), new List<Loop>());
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
        var index = ParseName();
        Expect("in");
        return new(index, ParseChain(Precedence.Range), Take("if") ? ParseChain(Precedence.Or) : null);
    }

    private Syntax ParseChain(Precedence level)
    {
        if (level == Precedence.Power)
            return ParseSigned();
        var start = next.Extent;
        if (level == Precedence.Comparison && Take("not"))
        {
            CheckDepth(++depth);
            var denied = ParseChain(level);
            depth--;
            return new PrefixSyntax(start.To(last.Extent), "not", denied);
        }

        var first = ParseChain(level + 1);
        if (!SeesOperator(level))
            return first;
        var (operands, operators) = (new List<Syntax> { first }, new List<string>());
        while (SeesOperator(level))
        {
            operators.Add(next.Text != "=" ? Advance().Text : throw next.Extent.Error("write '==' for an equality"));
            operands.Add(ParseChain(level + 1));
        }

        return new ChainSyntax(start.To(last.Extent), level, operands, operators);
    }

    // A sign binds less tightly than a power on its right, and a power's exponent may have a sign: -x^-2 is -(x^(-2)).
    private Syntax ParseSigned()
    {
        CheckDepth(++depth);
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
        var (start, outside) = (next.Extent, depth);
        var target = ParsePrimary();
        while (Take("["))
        {
            var (opening, indices) = (last, new List<Syntax>());
            do
            {
                CheckDepth(++depth);
                indices.Add(ParseChain(Precedence.Range));
            }
            while (Take(","));
            Close(opening, "]");
            target = new IndexSyntax(start.To(last.Extent), target, indices);
        }

        depth = outside;
        return target;
    }

    private Syntax ParsePrimary()
    {
        var first = next;
        if (first.Kind == TokenKind.Number)
            return new NumberSyntax(Advance().Extent, first.Value);
        if (Take("("))
        {
            var inner = ParseItem();
            Close(first, ")");
            return inner with { Extent = first.Extent.To(last.Extent) };
        }

        if (Take("["))
        {
            var items = ParseItems("]");
            return new ListSyntax(first.Extent.To(last.Extent), items);
        }

        if (first.Kind is TokenKind.End or TokenKind.Symbol || Sees("for"))
            throw Unexpected("a number, a name or '('");
        var name = ParseName();
        if (first.Kind == TokenKind.QuotedName || !Take("("))
            return name;
        var arguments = ParseItems(")");
        return new CallSyntax(first.Extent.To(last.Extent), name.Name, arguments);
    }

    private List<Syntax> ParseItems(string closing)
    {
        var (opening, items) = (last, new List<Syntax>());
        while (!Sees(closing))
        {
            items.Add(ParseItem());
            if (items[^1] is GeneratorSyntax && Sees(","))
                throw next.Extent.Error("a generator must come last; for a second index, write another 'for' without a comma");
            if (!Take(","))
                break;
        }

        Close(opening, closing);
        if (DecimalCommas.Find(formula.Text, items.ConvertAll(item => item.Extent.Start)) is { } comma)
            formula.Source.Warn(formula.Locate(comma), DecimalCommas.Warning);
        return items;
    }

    private NameSyntax ParseName() =>
        next.Kind is TokenKind.Name or TokenKind.QuotedName ? new(Advance().Extent, last.Text) : throw Unexpected("a name");

    private bool Sees(string text) => next.Kind is TokenKind.Symbol or TokenKind.Name && next.Text == text;

    private bool SeesOperator(Precedence level) =>
        next.Kind is TokenKind.Symbol or TokenKind.Name && OperatorsByLevel[(int)level].Contains(next.Text);

    private Token Advance()
    {
        (last, next) = (next, lexer.Next());
        return last;
    }

    private bool Take(string text)
    {
        if (!Sees(text))
            return false;
        Advance();
        return true;
    }

    private void Expect(string text)
    {
        if (!Take(text))
            throw Unexpected($"'{text}'");
    }

    private void Close(Token opening, string closing)
    {
        if (!Take(closing))
            throw next.Kind == TokenKind.End
                ? opening.Extent.Error($"this '{opening.Text}' is never closed")
                : Unexpected($"'{closing}'");
    }

    private void ExpectEnd()
    {
        if (next.Kind != TokenKind.End)
            throw Unexpected("an operator or the end of the expression");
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
        var followsOperand = last.Kind is TokenKind.Number or TokenKind.Name or TokenKind.QuotedName || last.Text is ")" or "]";
        var advice = Sees(",") && last.Kind == TokenKind.Number ? "; write a number with a decimal point and without commas"
            : followsOperand && (next.Kind != TokenKind.Symbol || Sees("(")) && expected != "'in'" ? "; a product needs '*'"
            : "";
        return next.Extent.Error($"expected {expected}, but found {Spelling.Quote(next.Extent.Text)}{advice}");
    }
}
