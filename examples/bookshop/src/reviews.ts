import { Mapper } from '@tybatis/core';
import { BaseMapper, TableId, TableLogic, TableName } from '@tybatis/crud';

@TableName('shop_reviews')
export class Review {
  @TableId({ type: 'AUTO' }) id: number | null = null;
  bookId: number | null = null;
  stars: number | null = null;
  remark: string | null = null;
  /** A deleted review stays in the table, and out of every read. */
  @TableLogic() deleted: number | null = null;
}

@Mapper('shop.Reviews')
export class ReviewMapper extends BaseMapper(Review) {}
