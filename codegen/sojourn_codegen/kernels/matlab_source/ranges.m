function terms = sj_sample(f, captured, anchor, offset, weight)
    % The weighted results of f(anchor, offset, captured...), with a row for each node.
    captured = num2cell(captured);
    terms = sj_table(f(anchor, offset, captured{:}), size(anchor + offset)) .* weight;
end

function [anchor, offset, weight] = sj_nodes(t, a, b, scale)
    % The double-exponential rule on (a, b).
    if b - a < Inf
        near = 1 ./ (1 + exp(pi * abs(sinh(t))));
        anchor = sj_select(t < 0, a, b);
        offset = scale * near .* (2 * (t < 0) - 1);
        weight = scale * (pi * cosh(t) .* near .* (1 - near));
    else
        anchor = sj_select(scale > 0, a, b);
        offset = scale * exp(2 * sinh(t));
        weight = 2 * abs(offset) .* cosh(t);
    end
end

function scale = sj_reach(f, captured, a, b)
    % The signed distance from the finite end at which most of an infinite integral lies.
    powers = (-132:6:132)';
    side = 2 * (b == Inf) - 1;
    mass = abs(sj_sample(f, captured, sj_select(side > 0, a, b), side * 2 .^ powers, 2 .^ powers));
    mass(~isfinite(mass)) = 0;
    mass = sum(mass ./ (sum(mass, 1) + 1e-300), 2);
    scale = side * 2 ^ (powers' * mass / (sum(mass) + 1e-300));
end

function [value, cuts_left] = sj_piece(f, captured, a, b, least, cuts_left)
    % Halve the step of the trapezoidal rule until two results agree, or else cut the range.
    tolerance = 3e-11;
    scale = b - a;
    if scale == Inf
        scale = sj_reach(f, captured, a, b);
    end
    t = (-6:0.5:6)';
    [anchor, offset, weight] = sj_nodes(t, a, b, scale);
    terms = sj_sample(f, captured, anchor, offset, weight);
    broken = ~isfinite(terms);
    terms(broken) = 0;
    value = sum(terms, 1) / 2;
    bulk = sum(abs(terms), 1) / 2;
    lost = sum(abs(terms([1, end], :)), 1) > tolerance * (bulk + least);
    lost = lost | (bulk == 0 & any(broken(9:17, :), 1));
    value(lost) = NaN;
    live = [t(any(abs(terms) > 1e-17 * bulk & ~lost, 2)); -1.5; 1.5];
    % A part of a range that had to be cut may hold a kink, where two results can agree by chance.
    doubt = true;
    for step = 2 .^ -(2:7)
        t = (max(min(live) - 0.5, -6) + step:2 * step:min(max(live) + 0.5, 6))';
        [anchor, offset, weight] = sj_nodes(t, a, b, scale);
        terms = sj_sample(f, captured, anchor, offset, weight);
        broken = ~isfinite(terms);
        terms(broken) = 0;
        mass = abs(terms);
        change = step * sum(terms, 1) - value / 2;
        value = value + change;
        bulk = bulk / 2 + step * sum(mass, 1);
        allowed = tolerance * (bulk + least);
        % A sample with no value counts as zero only if its neighbours are negligible.
        edge = mass(2:end, :) .* broken(1:end - 1, :) + mass(1:end - 1, :) .* broken(2:end, :);
        torn = max(edge, [], 1) > allowed;
        value(torn & step == 2 ^ -7) = NaN;
        rough = (torn | abs(change) > allowed | doubt) & ~isnan(value);
        doubt = abs(change) > allowed & least > 1e-290;
        if ~any(rough)
            return
        end
    end
    centre = mean(t' * mass(:, rough) ./ (sum(mass(:, rough), 1) + 1e-300));
    [anchor, offset] = sj_nodes(centre, a, b, scale);
    cut = anchor + offset;
    % A range that cannot be cut holds a pole, and mass that far out means divergence.
    if a < cut && cut < b && b - a >= 1e-13 * abs(cut) && (b - a < Inf || centre <= 2.5) && cuts_left > 0
        least = max(least, bulk / 4);
        [left, cuts_left] = sj_piece(f, captured, a, cut, least, cuts_left - 1);
        [right, cuts_left] = sj_piece(f, captured, cut, b, least, cuts_left);
        value = left + right;
    else
        value(rough) = NaN;
    end
end

function total = sj_integrate(f, count, ends, cuts, captured)
    % The integrals of the results of f between the ends, split at the cuts. The error is below 1e-10 times
    % the integral of the absolute value. What does not converge is NaN.
    total = zeros(1, count) + sj_select(any(isnan(ends)), NaN, 0);
    cuts = [cuts, zeros(1, all(isinf(ends)))];
    margin = 2e-15 * abs(cuts);
    cuts_left = 200;
    % A sliver may hold little but rounding noise, so it comes last and is judged against the rest.
    for thin = [false, true]
        least = max(abs(total), 1e-290);
        a = min(ends);
        while a < max(ends)
            b = min([max(ends), cuts(a < cuts - margin & cuts + margin < max(ends))]);
            if (b - a < 1e-4 * abs(a)) == thin
                [value, cuts_left] = sj_piece(f, captured, a, b, least, cuts_left);
                total = total + sign(ends(2) - ends(1)) * value;
            end
            a = b;
        end
    end
end

function varargout = sj_integrals(f, ends, cuts, captured)
    % The integrals at every point. One rule is tried on many points at once, and the rest go one by one.
    [table, shape] = sj_table([ends, cuts, captured], [1, 1]);
    [a, b] = deal(table(:, 1), table(:, 2));
    [cuts, captured] = deal(table(:, 3:2 + numel(cuts)), table(:, 3 + numel(cuts):end));
    found = zeros(numel(a), nargout);
    done = a == b;
    plain = find(a < b & b - a < Inf & ~any(a < cuts & cuts < b, 2));
    t = (-72:72) / 16;
    [~, offset, weight] = sj_nodes(t, 0, 1, 1);
    for first = 1:200:numel(plain)
        at = plain(first:min(first + 199, end));
        given = num2cell(captured(at, :), 1);
        results = f(sj_select(t < 0, a(at), b(at)), (b(at) - a(at)) .* offset, given{:});
        done(at) = true;
        for k = 1:nargout
            terms = results{k} .* weight .* (b(at) - a(at));
            found(at, k) = sum(terms, 2) / 16;
            miss = abs(terms * (-1) .^ (1:numel(t))') + 16 * sum(abs(terms(:, [1, end])), 2);
            done(at) = done(at) & miss <= 3e-11 * sum(abs(terms), 2) & isfinite(miss);
        end
    end
    for at = find(~done(:)')
        found(at, :) = sj_integrate(f, nargout, [a(at), b(at)], cuts(at, :), captured(at, :));
    end
    for k = nargout:-1:1
        varargout{k} = reshape(found(:, k), shape);
    end
end

function [rest, fit] = sj_bridge(f, count, captured, a, b, bulk)
    % The sum from a to b by its integral, if Gregory's formula allows that.
    gregory = [5174847, -4274870, 6996434, -9005886, 8277760, -5232322, 2161710, -526154, 57281] / 7257600;
    rest = 0;
    fit = true;
    for k = [a + (0:8)', b - (0:8)']
        if isfinite(k(1))
            terms = sj_sample(f, captured, k, 0, 1);
            rest = rest + gregory * terms;
            fit = fit && ~any(abs([1, -8, 28, -56, 70, -56, 28, -8, 1] * terms) > 1e-11 * bulk);
        end
    end
    if fit
        rest = rest + sj_integrate(f, count, [a, b], [], captured);
        fit = ~any(isnan(rest)) || b - a > 2 ^ 22;
    end
end

function total = sj_stretch(f, count, smooth, captured, a, b)
    % Add the terms from a to b, working inwards from both ends.
    [total, bulk, previous] = deal(zeros(1, count));
    done = 0;
    while a <= b
        width = min(max(done, 16), 65536);
        rising = a + (0:min(width, b - a + 1) * isfinite(a) - 1);
        a = a + numel(rising);
        falling = b - (0:min(width, b - a + 1) * isfinite(b) - 1);
        b = b - numel(falling);
        terms = sj_sample(f, captured, [rising, falling]', 0, 1);
        block = sum(abs(terms), 1);
        total = total + sum(terms, 1);
        % A factor that overflows after a finite start does not show that a series is infinite.
        total(isinf(block) & isfinite(bulk) & b - a == Inf & done > 0) = NaN;
        bulk = bulk + block;
        done = done + width;
        faded = block <= previous & block * done <= 1e-15 * width * bulk;
        faded = faded & (bulk > 0 | (done > 4096 && ~smooth));
        previous = block;
        going = a <= b & ~(faded & b - a == Inf) & isfinite(total);
        if done >= 2 ^ 22 || ~any(going)
            total(going) = NaN;
            return
        end
        if smooth && done >= 256 && b - a >= 4096
            [rest, fit] = sj_bridge(f, count, captured, a, b, bulk);
            if fit
                total = total + rest;
                return
            end
        end
    end
end

function total = sj_add_up(f, count, smooth, ends, cuts, captured)
    % The sums of the results of f between the ends, in steps of one. The error is below 1e-10 times the sum
    % of the absolute values. What does not converge is NaN.
    total = zeros(1, count) + sj_select(any(isnan(ends)), NaN, 0);
    origin = [ends(isfinite(ends)), 0];
    % A last term counts if only the rounding of the ends leaves it out.
    slack = min(2e-15 * (1 + abs(ends(2)) + abs(origin(1))), 1e-3);
    stop = origin(1) + floor(ends(2) - origin(1) + slack) + 1;
    cuts = origin(1) + ceil([cuts, zeros(1, all(isinf(ends)))] - origin(1));
    a = ends(1);
    while a < stop
        b = min([stop, cuts(a < cuts & abs(cuts) < 2 ^ 52 & stop - ends(1) > 256)]);
        total = total + sj_stretch(f, count, smooth, captured, a, b - 1);
        a = b;
    end
end

function totals = sj_recurrence(f, last, links, outputs, captured)
    % The sum from 1 to last of each sequence of outputs. A link [x, y, r] adds y(i) times result r of
    % f(i, k) to x(k) for every i < k. The first sequence starts at 1, the rest at 0.
    x = zeros(last + 1, links(end, 1));
    x(1) = 1;
    for k = 1:last
        factors = sj_sample(f, captured, (0:k - 1)', k, 1);
        for link = links'
            x(k + 1, link(1)) = x(k + 1, link(1)) + sum(sj_gate(x(1:k, link(2)), factors(:, link(3))));
        end
    end
    totals = sum(x(2:end, outputs), 1);
end

function places = sj_crossings(f, count, ends, captured)
    % count - 1 places between the ends where f changes its sign, or NaN, and then 0. The last value is NaN
    % if there are more such places. A dip between two samples is searched for too.
    height = @(x) sj_sample(f, captured, x, 0 * x, 1);
    % Close together at first, as time scales may be far apart.
    x = ends(1) + sign(ends(2)) * logspace(-12, 15, 528)';
    if isfinite(ends(2))
        x = ends(1) + (ends(2) - ends(1)) * [logspace(-12, -1.6, 200), linspace(1 / 32, 1 - 1e-12, 249)]';
    end
    if ends(1) == 0
        x = [sign(ends(2)) * 1e-300; x];  % Beside zero, floats can tell far smaller places apart.
    end
    y = height(x);
    x = x(abs(y) > 0);
    y = y(abs(y) > 0);
    brackets = zeros(0, 2);
    for k = 2:numel(x)
        three = sign(y(k)) * y(max(k - 2, 1):k);
        if three(end - 1) < 0
            brackets(end + 1, :) = [x(k - 1), x(k)];
        elseif k > 2 && three(2) == min(three) && 2 * three(2) < max(three)
            [a, b] = deal(x(k - 2), x(k));
            for step = 1:60
                inner = [2 * a + b; a + 2 * b] / 3;
                if sign(y(k)) * diff(height(inner)) < 0
                    a = inner(1);
                else
                    b = inner(2);
                end
            end
            if sign(y(k)) * height(a) < 0
                brackets(end + (1:2), :) = [x(k - 2), a; x(k), a];
            end
        end
    end
    places = NaN(1, count);
    if size(brackets, 1) < count
        places(count) = 0;
        for k = 1:size(brackets, 1)
            side = sign(height(brackets(k, 1)));
            for step = 1:70
                middle = mean(brackets(k, :));
                if brackets(k, 1) ~= 0 && brackets(k, 2) / brackets(k, 1) > 4
                    middle = sign(middle) * prod(sqrt(abs(brackets(k, :))));
                end
                brackets(k, 2 - (side * height(middle) > 0)) = middle;
            end
            places(k) = brackets(k, 1);
        end
    end
end

function y = sj_scan(f, start, links, above, below, ends, captured)
    % exp(ends(3)) * x(above) / x(below) after x = A(i) * x for each i from ends(1) to ends(2). A link
    % [row, column, r] puts result r of f(i) into A(i). Each number is a fraction and a power of two.
    count = max(ends(2) - ends(1) + 1, 0);
    y = NaN;
    if any(isnan(ends)) || count > 1e7 || count ~= floor(count)
        return
    end
    captured = num2cell(captured);
    [factors, powers] = log2(sj_table(f(ends(1) + (0:count - 1)', captured{:}), [count, 1]));
    x = start;
    power = zeros(size(x));
    elsewhere = -1e15 * (links(:, 1) ~= 1:numel(x));
    for step = 1:count
        terms = (factors(step, links(:, 3)) .* x(links(:, 2)))';
        own = (powers(step, links(:, 3)) + power(links(:, 2)))';
        own(terms == 0) = -1e15;
        top = max([own + elsewhere; -1e15 + 0 * x], [], 1);
        [x, more] = log2(sum((elsewhere == 0) .* terms .* 2 .^ min(own - top, 0), 1));
        power = top + more;
    end
    twos = round(min(max(ends(3), -1e14), 1e14) / log(2));
    total = min(max(power(above) - power(below) + twos, -2000), 2000);
    y = x(above) / x(below) * exp(ends(3) - twos * log(2)) * 2 ^ floor(total / 2) * 2 ^ ceil(total / 2);
end
